"""Only the entry point that the scripts of already submitted Slurm jobs call."""
