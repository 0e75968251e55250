# yaml-language-server: $schema=../schemas/suite.schema.json
description: Twenty-four instances whose good plans need handovers.
limits: {time: 10, memory: 4GB}
seeds: 1
planners: [lpg-tuned, kairos-tuned, kairos, fast-downward-tuned, paper-greedy, nsga2, shuttle]
checksum: a034502011236b6b-2301fde3ae3a00fb
# The routes have similar lengths, and the passengers cannot be shared evenly among the planes.
families:
  - &linear
    name: linear
    display_name: Linear
    costs: 10 * (n + 1 - i)
    from_start: 20 + 2 * i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *linear, cities: 4, passengers: 6, planes: 4}
  - {<<: *linear, cities: 5, passengers: 7, planes: 3}
  - {<<: *linear, cities: 6, passengers: 12, planes: 8}
  - &convex
    name: convex
    display_name: Convex
    costs: round(120 / i)
    from_start: 15 + i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *convex, cities: 4, passengers: 6, planes: 4}
  - {<<: *convex, cities: 5, passengers: 7, planes: 3}
  - {<<: *convex, cities: 5, passengers: 9, planes: 6}
  - &irregular
    name: irregular
    display_name: Irregular
    costs: {random: [1, 99], sort: descending, seed: 5}
    from_start: {random: [20, 30], sort: ascending, seed: 5}
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *irregular, cities: 4, passengers: 6, planes: 4}
  - {<<: *irregular, cities: 5, passengers: 7, planes: 3}
  - {<<: *irregular, cities: 6, passengers: 12, planes: 8}
  - &asymmetric
    name: asymmetric
    display_name: Asymmetric
    costs: {random: [1, 99], sort: descending, seed: 6}
    from_start: {random: [20, 30], sort: ascending, seed: 6}
    to_goal: {random: [20, 30], seed: 6}
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *asymmetric, cities: 4, passengers: 6, planes: 4}
  - {<<: *asymmetric, cities: 5, passengers: 7, planes: 3}
  - {<<: *asymmetric, cities: 5, passengers: 9, planes: 6}
  - &central
    name: central
    display_name: Central flights
    costs: 10 * (n + 1 - i)
    from_start: 20 + 3 * i
    to_goal: 20 + 3 * i + 5 * (i % 2)
    between: j - i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *central, cities: 4, passengers: 4, planes: 3}
  - {<<: *central, cities: 4, passengers: 6, planes: 4}
  - {<<: *central, cities: 5, passengers: 9, planes: 6}
  - &risk
    name: risk
    display_name: Risk
    objective: risk
    costs: n^2 + 10 - i^2
    from_start: 20 + 2 * i
    cities: 3
    passengers: 3
    planes: 2
  - {<<: *risk, cities: 4, passengers: 6, planes: 4}
  - {<<: *risk, cities: 5, passengers: 7, planes: 3}
  - {<<: *risk, cities: 6, passengers: 12, planes: 8}
