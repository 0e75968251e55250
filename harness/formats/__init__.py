"""Read and write the files that hold instances, plans and points.

Each kind of file has a sub-package. Start with `instances.instance_loader`, `plans.plan_file` or
`points.points_file`.
"""
