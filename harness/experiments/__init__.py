"""Many runs: finding those that an experiment still needs, and doing them here or on Slurm.

Read `preparation` first, which turns a suite into an experiment. `harness.workflow` shows the order
in which the modules are used.
"""
