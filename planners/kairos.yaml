# yaml-language-server: $schema=../schemas/planner.schema.json
description: Kairos, minimising cost under a sweep of deadlines
display_name: Kairos (deadlines)
engine: kairos
parameters: {threads: 1}  # its seed has no effect
model: temporal
strategy: deadline
separation: 0.001
integers: false
