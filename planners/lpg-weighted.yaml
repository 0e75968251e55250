# yaml-language-server: $schema=../schemas/planner.schema.json
description: LPG, minimising weighted sums of makespan and cost
engine: lpg
model: temporal
strategy: weighted
