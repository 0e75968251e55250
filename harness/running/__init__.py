"""This package keeps the old entry point that already submitted Slurm jobs call.

Its only module, `slurm_task`, forwards to `harness.experiments.slurm_task`.
"""
