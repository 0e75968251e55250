# yaml-language-server: $schema=../schemas/planner.schema.json
description: The paper's enumeration and greedy schedule (built in, domain-specific)
display_name: Greedy
builtin: paper
