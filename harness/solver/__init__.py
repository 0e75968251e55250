"""Exact fronts. docs/exact-fronts.md says why each method is exact."""
