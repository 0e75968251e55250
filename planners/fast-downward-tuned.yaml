# yaml-language-server: $schema=../schemas/planner.schema.json
description: Fast Downward, with the model and strategy that `multizeno tune` chose
display_name: Fast Downward
engine: fast-downward
model: classical
strategy: deadline
integers: true
tuned: {model: classical, strategy: deadline, suite: tuning, time: 5s, settings: 9, runs: 88, multizeno: 1.1.0}
