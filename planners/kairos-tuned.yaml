# yaml-language-server: $schema=../schemas/planner.schema.json
description: Kairos, with the model and strategy that `multizeno tune` chose
display_name: Kairos
engine: kairos
parameters: {threads: 1}  # its seed has no effect
separation: 0.001
model: numeric
strategy: deadline
tuned: {model: numeric, strategy: deadline, suite: tuning, time: 5s, settings: 10, runs: 88, multizeno: 1.0.0}
