# yaml-language-server: $schema=../schemas/planner.schema.json
description: Temporal Fast Downward (neighthan/tfd on GitHub), in one anytime search
display_name: TFD
command: tfd {domain} {problem} {plan}
strategy: single  # its translator fails on a budget and on a weighted sum
exclusive: true  # it keeps its working files beside its program
model: temporal
integers: false
