# yaml-language-server: $schema=../schemas/planner.schema.json
description: The floor, with no search and no handover (built in, domain-specific)
display_name: Shuttle
builtin: shuttle
