# yaml-language-server: $schema=../schemas/planner.schema.json
description: An entry of the IPC's classical track, as an Apptainer image named planner.img
display_name: IPC entry
command: planner.img {domain} {problem} {plan}
model: classical
strategy: deadline
integers: true
