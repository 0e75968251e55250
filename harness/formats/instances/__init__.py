"""Read instances from YAML, JSON, PDDL, ZenoSolver's data files and the OpenFlights tables.

Read `instance_loader` first. It detects the format of an instance file and calls the right reader.
"""
