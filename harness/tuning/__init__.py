"""The search for the model and the strategy that suit a planner best.

Read `tune.py` first. `probing.py` finds the models that a planner can read, `racing.py` compares
the settings, and `workbench.py` does the runs.
"""
