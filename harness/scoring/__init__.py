"""Indicators, audits of published fronts, and baselines."""
