"""Readers of YAML and JSON, writers of JSON and CSV, and protection for the user's files.

Read `documents` first: it parses the YAML and JSON that users write. `own_files` keeps the harness
from overwriting files that it did not write.
"""
