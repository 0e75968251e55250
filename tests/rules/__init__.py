"""Exact values for the code that decides a number. `make test-mutations` runs these tests."""
