"""This package implements the command line. It only parses arguments and prints results.

Read `main.py` first. Each subcommand is defined in a module of `commands/`.
"""
