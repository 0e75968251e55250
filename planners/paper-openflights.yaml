# yaml-language-server: $schema=../schemas/planner.schema.json
description: The paper's pipeline for airports, on paths of up to four cities (built in, domain-specific)
display_name: Greedy (short paths)
builtin: paper
parameters: {longest_path: 4}
