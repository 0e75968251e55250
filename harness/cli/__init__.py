"""The command line, which only parses arguments and prints results.

Read `main.py` first. Each subcommand is defined in a module of `commands/`.
"""
