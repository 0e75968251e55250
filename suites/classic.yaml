# yaml-language-server: $schema=../schemas/suite.schema.json
description: MultiZeno3, 6 and 9, with total cost and with risk.
limits: {time: 10, memory: 2GB}
seeds: [1]
planners: [lpg-deadline, lpg-weighted, kairos, fast-downward-deadline, paper-greedy, nsga2]
families:
  - &multizeno
    name: multizeno
    passengers: [3, 6, 9]
    planes: 2
    costs: [30, 20, 10]
    from_start: [2, 4, 6]
    between: [[1, 2, 3], [1, 3, 5], [2, 3, 3]]
  - {<<: *multizeno, objective: risk, costs: [100, 10, 1]}
