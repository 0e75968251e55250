"""Checking a front with a model that follows from the rules alone and not from the solver."""
