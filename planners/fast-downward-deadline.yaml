# yaml-language-server: $schema=../schemas/planner.schema.json
description: Fast Downward's anytime LAMA, minimising cost under a sweep of exact deadlines
display_name: Fast Downward (deadlines)
engine: fast-downward
model: classical
strategy: deadline
integers: true
