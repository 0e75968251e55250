# yaml-language-server: $schema=../schemas/planner.schema.json
description: LPG, with the model and strategy that `multizeno tune` chose
display_name: LPG
engine: lpg
model: temporal
strategy: deadline
separation: 0.001
integers: false
tuned: {model: temporal, strategy: deadline, suite: tuning, time: 5s, settings: 13, runs: 88, multizeno: 1.1.0}
