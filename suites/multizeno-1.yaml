# yaml-language-server: $schema=../schemas/suite.schema.json
description: The reference suite. Nine families, from trivial to beyond today's planners.
limits: {time: 60, memory: 4GB}
seeds: 1
planners: [lpg-tuned, kairos-tuned, kairos, fast-downward-tuned, paper-greedy, nsga2, shuttle]
checksum: 9f78c7da8a48805a-c2415466a983937d
families:
  - &linear
    name: linear
    display_name: Linear
    costs: 10 * (n + 1 - i)
    from_start: 2 * i
    cities: 2
    passengers: 2
    planes: 1
  - {<<: *linear, cities: 3, passengers: 3, planes: 2}
  - {<<: *linear, cities: 4, passengers: 5, planes: 2}
  - {<<: *linear, cities: 5, passengers: 6, planes: 3}
  - {<<: *linear, cities: 6, passengers: 9, planes: 3}
  - {<<: *linear, cities: 8, passengers: 12, planes: 3}
  - {<<: *linear, cities: 10, passengers: 16, planes: 4}
  - {<<: *linear, cities: 12, passengers: 25, planes: 5}
  - {<<: *linear, cities: 16, passengers: 36, planes: 6}
  - {<<: *linear, cities: 20, passengers: 48, planes: 8}
  - {<<: *linear, cities: 25, passengers: 60, planes: 10}
  - &convex
    name: convex
    display_name: Convex
    costs: round(840 / i^2)
    from_start: i + 1
    cities: 3
    passengers: 1
    planes: 1
  - {<<: *convex, cities: 3, passengers: 2, planes: 1}
  - {<<: *convex, cities: 3, passengers: 3, planes: 2}
  - {<<: *convex, cities: 4, passengers: 5, planes: 2}
  - {<<: *convex, cities: 5, passengers: 6, planes: 3}
  - {<<: *convex, cities: 6, passengers: 8, planes: 3}
  - {<<: *convex, cities: 8, passengers: 12, planes: 3}
  - {<<: *convex, cities: 10, passengers: 16, planes: 4}
  - {<<: *convex, cities: 12, passengers: 24, planes: 5}
  - {<<: *convex, cities: 16, passengers: 36, planes: 6}
  - {<<: *convex, cities: 20, passengers: 48, planes: 8}
  - {<<: *convex, cities: 25, passengers: 60, planes: 10}
  # A plane for each passenger: planes that mix cities would straighten the front.
  - &concave
    name: concave
    display_name: Concave
    costs: n^3 + n - i^3
    from_start: 2 * i
    cities: 3
    passengers: 1
    planes: 1
  - {<<: *concave, cities: 3, passengers: 2, planes: 2}
  - {<<: *concave, cities: 4, passengers: 3, planes: 3}
  - {<<: *concave, cities: 5, passengers: 4, planes: 4}
  - {<<: *concave, cities: 6, passengers: 6, planes: 6}
  - {<<: *concave, cities: 8, passengers: 8, planes: 8}
  - {<<: *concave, cities: 10, passengers: 12, planes: 12}
  - {<<: *concave, cities: 12, passengers: 16, planes: 16}
  - {<<: *concave, cities: 16, passengers: 24, planes: 24}
  - {<<: *concave, cities: 20, passengers: 32, planes: 32}
  - {<<: *concave, cities: 25, passengers: 48, planes: 48}
  - &irregular
    name: irregular
    display_name: Irregular
    costs: {random: [1, 99], sort: descending, seed: 11}
    from_start: {random: [1, 40], sort: ascending, seed: 11}
    cities: 3
    passengers: 2
    planes: 1
  - {<<: *irregular, cities: 3, passengers: 3, planes: 2}
  - {<<: *irregular, cities: 4, passengers: 5, planes: 2}
  - {<<: *irregular, cities: 5, passengers: 6, planes: 3}
  - {<<: *irregular, cities: 6, passengers: 8, planes: 3}
  - {<<: *irregular, cities: 8, passengers: 12, planes: 3}
  - {<<: *irregular, cities: 10, passengers: 16, planes: 4}
  - {<<: *irregular, cities: 12, passengers: 24, planes: 5}
  - {<<: *irregular, cities: 16, passengers: 36, planes: 6}
  - {<<: *irregular, cities: 20, passengers: 48, planes: 8}
  - {<<: *irregular, cities: 25, passengers: 60, planes: 10}
  - &asymmetric
    name: asymmetric
    display_name: Asymmetric
    costs: {random: [1, 99], sort: descending, seed: 12}
    from_start: {random: [1, 20], sort: ascending, seed: 12}
    to_goal: {random: [1, 20], seed: 12}
    cities: 3
    passengers: 2
    planes: 1
  - {<<: *asymmetric, cities: 3, passengers: 3, planes: 2}
  - {<<: *asymmetric, cities: 4, passengers: 4, planes: 2}
  - {<<: *asymmetric, cities: 4, passengers: 5, planes: 2}
  - {<<: *asymmetric, cities: 5, passengers: 6, planes: 3}
  - {<<: *asymmetric, cities: 6, passengers: 8, planes: 3}
  - {<<: *asymmetric, cities: 7, passengers: 10, planes: 3}
  - {<<: *asymmetric, cities: 8, passengers: 12, planes: 3}
  - {<<: *asymmetric, cities: 10, passengers: 16, planes: 4}
  - {<<: *asymmetric, cities: 10, passengers: 24, planes: 2}
  - {<<: *asymmetric, cities: 8, passengers: 36, planes: 3}
  - &central
    name: central
    display_name: Central flights
    costs: 5 * (n + 1 - i)
    from_start: 3 * i
    to_goal: 2 * (n + 1 - i) + 3 * i^2 % 7
    between: j - i
    cities: 5
    passengers: 1
    planes: 1
  - {<<: *central, cities: 3, passengers: 3, planes: 2}
  - {<<: *central, cities: 4, passengers: 3, planes: 2}
  - {<<: *central, cities: 4, passengers: 5, planes: 2}
  - {<<: *central, cities: 5, passengers: 6, planes: 2}
  - {<<: *central, cities: 5, passengers: 6, planes: 3}
  - {<<: *central, cities: 6, passengers: 8, planes: 3}
  - {<<: *central, cities: 6, passengers: 10, planes: 3}
  - {<<: *central, cities: 7, passengers: 12, planes: 3}
  - {<<: *central, cities: 12, passengers: 8, planes: 4}
  - {<<: *central, cities: 12, passengers: 24, planes: 1}
  - &sparse
    name: sparse
    display_name: Sparse
    files: instances/ladder.yaml
    passengers: [2, 3, 5, 8, 16]
    planes: 2
  - {<<: *sparse, passengers: 8, planes: 3}
  - {<<: *sparse, files: instances/grid.yaml, passengers: [2, 3]}
  - {<<: *sparse, files: instances/lattice.yaml, passengers: 2}
  - {<<: *sparse, files: instances/lattice.yaml, passengers: [6, 12], planes: 1}
  # Computed from OpenFlights, under the Open Database License: see instances/NOTICE.
  - &airports
    name: airports
    display_name: Airports
    files: instances/atl-pek-one-stop.yaml
    passengers: [2, 3, 6, 9]
    planes: 2
  - {<<: *airports, files: instances/atl-pek-eleven.yaml, passengers: [3, 4, 6]}
  - {<<: *airports, files: instances/atl-pek-eleven.yaml, passengers: [6, 9], planes: 3}
  - {<<: *airports, files: instances/atl-pek-fifty.yaml, passengers: [4, 6]}
  - &risk
    name: risk
    display_name: Risk
    objective: risk
    costs: n^2 + 10 - i^2
    from_start: 2 * i
    cities: 2
    passengers: 3
    planes: 2
  - {<<: *risk, cities: 3, passengers: 3, planes: 2}
  - {<<: *risk, cities: 4, passengers: 5, planes: 2}
  - {<<: *risk, cities: 5, passengers: 6, planes: 3}
  - {<<: *risk, cities: 6, passengers: 8, planes: 3}
  - {<<: *risk, cities: 8, passengers: 12, planes: 3}
  - {<<: *risk, cities: 10, passengers: 16, planes: 4}
  - {<<: *risk, cities: 12, passengers: 24, planes: 5}
  - {<<: *risk, cities: 16, passengers: 36, planes: 6}
  - {<<: *risk, cities: 20, passengers: 48, planes: 8}
  - {<<: *risk, cities: 25, passengers: 60, planes: 10}
