# yaml-language-server: $schema=../schemas/planner.schema.json
description: SymK's optimal symbolic search
display_name: SymK
engine: symk-opt
parameters: {symk_search_config: sym_bd()}
model: classical
strategy: deadline
integers: true
