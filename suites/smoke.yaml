# yaml-language-server: $schema=../schemas/suite.schema.json
description: Three small instances, to see that everything works.
limits: {time: 3, memory: 2GB}
seeds: [1]
planners: [lpg-deadline, kairos, fast-downward, paper-greedy, nsga2]
families:
  - name: linear
    cities: 3
    passengers: [3, 4]
    planes: 2
    costs: 10 * (n + 1 - i)
    from_start: 2 * i
  - name: convex
    cities: 4
    passengers: 3
    planes: 2
    costs: round(60 / i)
    from_start: i + 1
