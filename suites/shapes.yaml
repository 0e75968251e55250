# yaml-language-server: $schema=../schemas/suite.schema.json
description: The paper's log, square-root and parity generators, symmetric and not.
limits: {time: 10, memory: 2GB}
seeds: [1]
planners: [lpg-deadline, lpg-weighted, kairos, fast-downward-deadline, paper-greedy, nsga2]
families:
  # Costs fall as durations rise, so they are generated from n + 1 - i.
  - &log
    name: log
    cities: 7
    passengers: 8
    planes: 3
    costs: round(100 * log(n + 2 - i))
    from_start: 10 * i
  - &sqrt
    <<: *log
    name: sqrt
    costs: round(100 * sqrt(n + 1 - i))
    from_start: round(100 * sqrt(i))
  - &parity
    <<: *sqrt
    name: parity
    costs: round(100 * (5 / 3 * (n + 1 - i) + (n + 1 - i) % 2))
  - {<<: *log, name: log-asymmetric, from_start: 100 * i, to_goal: round(100 * sqrt(i))}
  - {<<: *sqrt, name: sqrt-asymmetric, to_goal: 100 * i}
  - {<<: *parity, name: parity-asymmetric, to_goal: round(100 * log(i + 1))}
