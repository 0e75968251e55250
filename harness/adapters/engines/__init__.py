"""External planners, both commands and engines, run through unified-planning.

Read `calling` first: it performs one call. `engine_lookup` finds an engine's class, and
`command_engine` wraps a command line as an engine.
"""
