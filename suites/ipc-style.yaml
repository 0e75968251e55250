# yaml-language-server: $schema=../schemas/suite.schema.json
description: Twenty instances of rising difficulty, over four shapes of front.
limits: {time: 5, memory: 2GB}
seeds: [1]
planners: [lpg-tuned, kairos-tuned, fast-downward-tuned, paper-greedy, nsga2, shuttle]
families:
  - &linear
    name: linear
    costs: 10 * (n + 1 - i)
    from_start: 2 * i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *linear, cities: 4, passengers: 5, planes: 2}
  - {<<: *linear, cities: 6, passengers: 8, planes: 3}
  - {<<: *linear, cities: 8, passengers: 12, planes: 3}
  - {<<: *linear, cities: 12, passengers: 18, planes: 4}
  - &convex
    name: convex
    costs: round(120 / i)
    from_start: i + 1
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *convex, cities: 4, passengers: 5, planes: 2}
  - {<<: *convex, cities: 6, passengers: 8, planes: 3}
  - {<<: *convex, cities: 8, passengers: 12, planes: 3}
  - {<<: *convex, cities: 12, passengers: 18, planes: 4}
  - &concave
    name: concave
    costs: n^2 + 10 - i^2
    from_start: 2 * i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *concave, cities: 4, passengers: 5, planes: 2}
  - {<<: *concave, cities: 6, passengers: 8, planes: 3}
  - {<<: *concave, cities: 8, passengers: 12, planes: 3}
  - {<<: *concave, cities: 12, passengers: 18, planes: 4}
  - &irregular
    name: irregular
    costs: {random: [1, 99], sort: descending, seed: 4}
    from_start: {random: [1, 40], sort: ascending, seed: 4}
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *irregular, cities: 4, passengers: 5, planes: 2}
  - {<<: *irregular, cities: 6, passengers: 8, planes: 3}
  - {<<: *irregular, cities: 8, passengers: 12, planes: 3}
  - {<<: *irregular, cities: 12, passengers: 18, planes: 4}
