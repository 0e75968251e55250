"""This package performs single runs: it starts a planner, enforces limits and collects plans.

Read `run` first. It makes the calls of one run, and `supervision` watches each call. `runner_pool`
and `runner` provide the processes in which runs take place.
"""
