# yaml-language-server: $schema=../schemas/planner.schema.json
description: Aries, minimising makespan under a sweep of cost budgets
display_name: Aries
engine: aries  # it takes no seed
model: temporal
strategy: budget
integers: true
separation: 0.1
