"""Planners behind one interface, and the strategies that sweep them."""
