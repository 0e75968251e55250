"""Finding the model and the strategy that suit a planner best.

Start with `tune.py`. `probing.py` finds the models that a planner can read, `racing.py` compares
the settings, and `tuned_file.py` writes the result. `trial.py` is the quick check of a file.
"""
