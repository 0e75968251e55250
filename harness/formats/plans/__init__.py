"""Find and validate the plans in a planner's output, and write plans in PDDL syntax.

Read `plan_file` first. `plan_lines` finds the steps, `plan_steps` parses them, `plan_splitting`
groups them, and `plan_validation` checks each plan with `plan_times`. `plan_writer` writes plans.
"""
