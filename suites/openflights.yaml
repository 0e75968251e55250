# yaml-language-server: $schema=../schemas/suite.schema.json
description: Atlanta to Beijing over real airports, computed from OpenFlights (ODbL).
limits: {time: 30, memory: 2GB}
seeds: [1]
planners: [lpg-deadline, lpg-weighted, fast-downward-deadline, paper-openflights, nsga2]
families:
  - {name: one-stop, files: [instances/atl-pek-one-stop.yaml], planes: [2, 3, 4, 5]}
  - {name: eleven, files: [instances/atl-pek-eleven.yaml], planes: [2, 3, 4, 5]}
  - {name: fifty, files: [instances/atl-pek-fifty.yaml], planes: [2, 3, 4, 5]}
