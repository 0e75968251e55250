# yaml-language-server: $schema=../schemas/planner.schema.json
description: ENHSP's anytime search, minimising cost under a sweep of exact deadlines; needs Java
display_name: ENHSP (deadlines)
engine: enhsp-any
model: numeric
strategy: deadline
integers: true
