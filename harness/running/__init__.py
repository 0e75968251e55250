"""Suites, processes and their limits, stored results, and local and Slurm execution."""
