description: The instances on which strategies are designed. No reported suite holds one of them.
families:
  - &even
    name: even
    costs: 7 * (n + 1 - i) + 2
    from_start: 2 * i + 1
    cities: 3
    passengers: 4
    planes: 2
  - {<<: *even, cities: 5, passengers: 7, planes: 3}
  - {<<: *even, cities: 9, passengers: 11, planes: 3}
  - &steep
    name: steep
    costs: round(150 / (i + 1))
    from_start: i + 2
    cities: 5
    passengers: 6
    planes: 2
  - {<<: *steep, cities: 10, passengers: 16, planes: 4}
  - {name: flat, costs: n^2 + 15 - i^2, from_start: 3 * i, cities: 6, passengers: 7, planes: 3}
  - &drawn
    name: drawn
    costs: {random: [5, 80], sort: descending, seed: 21}
    from_start: {random: [2, 30], sort: ascending, seed: 21}
    cities: 4
    passengers: 6
    planes: 2
  - {<<: *drawn, cities: 7, passengers: 9, planes: 3}
  - &close
    name: close
    costs: 9 * (n + 1 - i) + 3
    from_start: 18 + 2 * i
    cities: 4
    passengers: 3
    planes: 2
  - {<<: *close, cities: 4, passengers: 7, planes: 3}
  - &uneven
    name: uneven
    costs: {random: [1, 99], sort: descending, seed: 22}
    from_start: {random: [20, 30], sort: ascending, seed: 22}
    to_goal: {random: [20, 30], seed: 23}
    cities: 3
    passengers: 6
    planes: 4
  - {<<: *uneven, cities: 5, passengers: 8, planes: 5}
  - &medium
    name: medium
    costs: 11 * (n + 1 - i) + 4
    from_start: 2 * i + 1
    cities: 4
    passengers: 5
    planes: 2
  - {<<: *medium, cities: 6, passengers: 8, planes: 3}
  - &bent
    name: bent
    costs: round(140 / i)
    from_start: i + 2
    cities: 4
    passengers: 5
    planes: 2
  - {<<: *bent, cities: 6, passengers: 8, planes: 3}
  - &arched
    name: arched
    costs: n^2 + 12 - i^2
    from_start: 3 * i - 1
    cities: 4
    passengers: 5
    planes: 2
  - {<<: *arched, cities: 5, passengers: 9, planes: 3}
