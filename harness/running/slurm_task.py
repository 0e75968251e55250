"""The old name of `harness.experiments.slurm_task`.

Slurm jobs that release 1.0 submitted call this module, so its name must not change.
"""

from harness.experiments.slurm_task import main

if __name__ == "__main__":
    main()
