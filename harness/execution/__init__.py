"""Single runs: starting a planner, enforcing the limits and collecting the plans.

Read `run` first. It makes the calls of one run, and `supervision` watches each call. `runner`
provides the processes in which runs take place.
"""
