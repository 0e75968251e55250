# yaml-language-server: $schema=../schemas/planner.schema.json
description: Fast Downward's anytime LAMA, with flying time weighted against cost
display_name: Fast Downward (weights)
engine: fast-downward
model: sequential
strategy: weighted
integers: true
