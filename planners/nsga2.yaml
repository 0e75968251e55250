# yaml-language-server: $schema=../schemas/planner.schema.json
description: pymoo's NSGA-II over plans (built in, domain-specific)
display_name: NSGA-II
builtin: nsga2
parameters: {population: 100}
