"""This package reads YAML and JSON, writes JSON and CSV, and protects the user's files.

Read `documents` first: it parses the YAML and JSON that users write. `own_files` keeps the harness
from overwriting files that it did not write.
"""
