"""General utilities that do not depend on the planning problem.

They cover errors, text, exact numbers, YAML, integer programs and parallel work. Read `errors`
first, then `numbers` and `text`.
"""
