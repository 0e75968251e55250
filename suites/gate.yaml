# yaml-language-server: $schema=../schemas/suite.schema.json
description: Four instances for `multizeno check`, on which a planner can get better or worse.
limits: {time: 3, memory: 4GB}
seeds: 3
planners: [lpg-tuned, kairos-tuned, fast-downward-tuned]
# LPG, Kairos and Fast Downward score neither 0 nor 1 on each, so every one can show a loss.
# The two larger instances have long plans, on which a worse local search loses most.
families:
  - name: linear
    display_name: Linear
    costs: 10 * (n + 1 - i)
    from_start: 20 + 2 * i
    cities: 4
    passengers: 7
    planes: 2
  - name: convex
    display_name: Convex
    costs: round(120 / i)
    from_start: 15 + i
    cities: 3
    passengers: 8
    planes: 2
  - name: handover
    display_name: Handover
    costs: 10 * (n + 1 - i)
    from_start: 20 + 2 * i
    cities: 4
    passengers: 6
    planes: 4
  - name: concave
    display_name: Concave
    costs: n^2 + 10 - i^2
    from_start: 2 * i
    cities: 4
    passengers: 5
    planes: 2
