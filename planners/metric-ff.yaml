# yaml-language-server: $schema=../schemas/planner.schema.json
description: Metric-FF 2.1 (Vidminas/metric-ff-crossplatform on GitHub), with weighted A*
display_name: Metric-FF
command: ff-v2.1 -o {domain} -f {problem} -s 3
model: numeric
strategy: deadline
integers: false
