# yaml-language-server: $schema=../schemas/suite.schema.json
description: Single-objective tasks with known optima, under deadlines that are spread over each front.
limits: {time: 5, memory: 2GB}
seeds: [1]
tasks: {bound: deadline, count: 3}
planners: [lpg-deadline, kairos, fast-downward-deadline, fast-downward-optimal]
families:
  - &linear
    name: linear
    costs: 10 * (n + 1 - i)
    from_start: 2 * i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *linear, cities: 4, passengers: 5}
  - {<<: *linear, cities: 6, passengers: 8, planes: 3}
  - &convex
    name: convex
    costs: round(120 / i)
    from_start: i + 1
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *convex, cities: 4, passengers: 5}
  - {<<: *convex, cities: 6, passengers: 8, planes: 3}
  - &asymmetric
    name: asymmetric
    costs: 10 * (n + 1 - i)
    from_start: i
    to_goal: 2 * i + 1
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *asymmetric, cities: 4, passengers: 5}
  - &central
    name: central-flights
    costs: 10 * (n + 1 - i)
    from_start: 3 * i
    to_goal: 3 * (n + 1 - i)
    between: j - i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *central, cities: 4, passengers: 4}
