"""The subcommands of `multizeno`.

A command's module has `add_commands`, which declares the options, and a function that performs each
command. Read `solve.py` first, and then `run.py`.
"""
