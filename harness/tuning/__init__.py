"""The search for the model and the strategy that suit a planner best.

Read `choosing.py` first, which is the quick search, and then `tune.py`, the thorough one.
`probing.py` finds the models that a planner can read, `racing.py` compares the settings, and
`workbench.py` does the runs.
"""
