# yaml-language-server: $schema=../schemas/planner.schema.json
description: The top-k planner K* (kstar-planner on PyPI), under a sweep of exact deadlines
display_name: K*
command: kstar_planner {domain} {problem} -k 1
optimal: true
model: classical
strategy: deadline
integers: true
