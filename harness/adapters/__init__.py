"""One interface to every kind of planner.

Read `planner` first: it defines a planner and reads its YAML file. `call` describes one call, and
`dispatch` performs the call. The sub-package `engines` runs commands and unified-planning engines,
and `strategies` decides what each call asks for.
"""
