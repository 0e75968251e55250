# yaml-language-server: $schema=../schemas/suite.schema.json
description: Two small instances, to see that everything works.
limits: {time: 4, memory: 2GB}
seeds: [1, 2, 3]
planners: [lpg-deadline, kairos, fast-downward-deadline, paper-greedy, nsga2]
families:
  - name: linear
    cities: 3
    passengers: 3
    planes: 2
    costs: 10 * (n + 1 - i)
    from_start: 2 * i
  - name: two-cities
    passengers: 4
    planes: 2
    costs: [60, 30]
    from_start: [2, 4]
