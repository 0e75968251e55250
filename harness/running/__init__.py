"""The place where Slurm jobs of 1.0 look for their entry point.

Its only module, `slurm_task`, forwards to `harness.experiments.slurm_task`.
"""
