# yaml-language-server: $schema=../schemas/planner.schema.json
description: pymoo's NSGA-II over plans (built in, domain-specific)
builtin: nsga2
parameters: {population: 100}
