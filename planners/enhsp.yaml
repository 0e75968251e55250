# yaml-language-server: $schema=../schemas/planner.schema.json
description: ENHSP's anytime search, with flying time weighted against cost; needs Java
display_name: ENHSP (weights)
engine: enhsp-any
model: sequential
strategy: weighted
integers: false
