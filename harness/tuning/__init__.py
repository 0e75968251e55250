"""The search for the model and the strategy that suit a planner best.

Read `tune.py` first. `probing.py` finds the models that a planner can read, `racing.py` compares
the settings, `workbench.py` does the runs, and `tuned_file.py` writes the result.
"""
