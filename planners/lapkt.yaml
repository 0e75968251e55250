# yaml-language-server: $schema=../schemas/planner.schema.json
description: LAPKT's best-first width search (lapkt and clingo on PyPI), for one plan
display_name: LAPKT
command: lapkt_cmd.py BFWS -d {domain} -p {problem}
model: strips
strategy: single
integers: false
