# yaml-language-server: $schema=../schemas/suite.schema.json
description: What `multizeno tune` trains on. It shares no instance with another suite; do not report it.
limits: {time: 5, memory: 2GB}
seeds: [1]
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
    cities: 4
    passengers: 4
    planes: 2
  - {<<: *steep, cities: 5, passengers: 6, planes: 2}
  - {<<: *steep, cities: 10, passengers: 16, planes: 4}
  - &flat
    name: flat
    costs: n^2 + 15 - i^2
    from_start: 3 * i
    cities: 4
    passengers: 3
    planes: 2
  - {<<: *flat, cities: 6, passengers: 7, planes: 3}
  - {<<: *flat, cities: 7, passengers: 10, planes: 3}
  - &drawn
    name: drawn
    costs: {random: [5, 80], sort: descending, seed: 21}
    from_start: {random: [2, 30], sort: ascending, seed: 21}
    cities: 4
    passengers: 6
    planes: 2
  - {<<: *drawn, cities: 7, passengers: 9, planes: 3}
  - {<<: *drawn, cities: 11, passengers: 15, planes: 4}
