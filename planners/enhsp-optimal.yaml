# yaml-language-server: $schema=../schemas/planner.schema.json
description: ENHSP's optimal A*, under a sweep of exact deadlines; needs Java
display_name: ENHSP (optimal)
engine: enhsp-opt
model: numeric
strategy: deadline
integers: true
