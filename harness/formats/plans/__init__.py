"""Find and validate the plans in a planner's output, and write plans in PDDL syntax.

Read `plan_file` first. It finds steps with `plan_lines` and `plan_search`, parses them with
`plan_steps`, and checks them with `plan_boarding` and `plan_times`. `plan_writer` writes plans.
"""
