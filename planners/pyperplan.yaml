# yaml-language-server: $schema=../schemas/planner.schema.json
description: pyperplan, which finds one plan and knows no costs
display_name: pyperplan
engine: pyperplan
model: strips
strategy: single
integers: false
