# yaml-language-server: $schema=../schemas/planner.schema.json
description: LPG, minimising weighted sums of makespan and cost
display_name: LPG (weights)
engine: lpg
model: temporal
strategy: weighted
integers: false
