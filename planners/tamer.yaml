# yaml-language-server: $schema=../schemas/planner.schema.json
description: Tamer, on the numeric model under a sweep of cost budgets
display_name: Tamer
engine: tamer
model: numeric
strategy: budget
integers: false
