# yaml-language-server: $schema=../schemas/planner.schema.json
description: OPTIC (roveri-marco/optic on GitHub), minimising cost under a sweep of deadlines
display_name: OPTIC
command: optic-clp -E {domain} {problem}
strategy: deadline
separation: 0.001
model: temporal
integers: false
