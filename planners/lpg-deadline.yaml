# yaml-language-server: $schema=../schemas/planner.schema.json
description: LPG, minimising cost under a sweep of deadlines
display_name: LPG (deadlines)
engine: lpg
model: temporal
strategy: deadline
separation: 0.001
integers: false
