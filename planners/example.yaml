# yaml-language-server: $schema=../schemas/planner.schema.json
# Copy this file to add a planner of your own. The file's name is the planner's name.
description: An example of a command, which shuttles everyone through one city
display_name: Example
command: [python3, example/shuttle.py, "{problem}", "{plan}"]  # paths are relative to this file
model: temporal
strategy: single  # one call, which may write many plans
integers: false
