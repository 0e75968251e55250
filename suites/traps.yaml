# yaml-language-server: $schema=../schemas/suite.schema.json
description: Instances on which the paper's method gives a wrong front.
limits: {time: 5, memory: 2GB}
seeds: [1]
planners: [lpg-deadline, kairos, fast-downward-deadline, paper-greedy, nsga2]
families:
  # Greedy scheduling loses points, such as (60, 260) on the first.
  - {name: greedy, passengers: 5, planes: 2, costs: [40, 20], from_start: [6, 10]}
  - {name: greedy, passengers: 4, planes: 2, costs: [9, 5], from_start: [1, 3]}
  # Planes must wait for passengers, so flying time alone promises too much.
  - {name: waiting, passengers: 5, planes: 3, costs: [12, 2], from_start: [1, 9], to_goal: [2, 5]}
  - {name: waiting, passengers: 6, planes: 4, costs: [10, 1], from_start: [1, 10], to_goal: [3, 15]}
  # Virtual cities miss (8, 15).
  - name: virtual-city
    passengers: 3
    planes: 2
    costs: [6, 1]
    from_start: [1, 3]
    to_goal: [3, 1]
    between: [[1, 2, 2]]
  # The reduction to a clique gives makespan 10 where 8 is possible.
  - name: reduction
    passengers: 3
    planes: 2
    start: I
    goal: G
    costs: {a: 1, b: 1}
    flights: [[I, a, 1], [a, b, 2], [b, G, 1]]
