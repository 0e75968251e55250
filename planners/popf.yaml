# yaml-language-server: $schema=../schemas/planner.schema.json
description: POPF (fmrico/popf on GitHub), under a sweep of cost budgets
display_name: POPF
command: popf -E {domain} {problem}
strategy: budget  # it minimises the makespan, whatever the metric
separation: 0.001
model: temporal
integers: false
