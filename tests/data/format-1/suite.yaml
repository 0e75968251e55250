limits: {time: 5, memory: 2GB}
seeds: [1, 2]
planners: [example, paper-greedy]
families:
  - {name: linear, cities: 3, passengers: 3, planes: 2, costs: 10 * (n + 1 - i), from_start: 2 * i}
