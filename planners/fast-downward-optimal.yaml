# yaml-language-server: $schema=../schemas/planner.schema.json
description: Fast Downward's A* with LM-cut, under a sweep of exact deadlines
display_name: Fast Downward (optimal)
engine: fast-downward-opt
model: classical
strategy: deadline
integers: true
