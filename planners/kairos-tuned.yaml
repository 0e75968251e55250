# yaml-language-server: $schema=../schemas/planner.schema.json
description: Kairos, with the model and strategy that `multizeno tune` chose
display_name: Kairos
engine: kairos
parameters: {threads: 1}  # its seed has no effect
separation: 0.001
model: numeric
strategy: deadline
integers: false
tuned: {model: numeric, strategy: deadline, suite: tuning, time: 5s, settings: 13, runs: 64, multizeno: 1.1.0}
