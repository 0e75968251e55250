"""Instances, plans and fronts, and a reader for each file format."""
