"""Searches for the cheapest plan within a deadline that use Lagrangian relaxation.

Prices replace the constraints that connect the planes, so each plane can be planned separately.
That gives a lower bound, and rules out most choices. The *excess* of a plan is its cost minus this
bound. Read `walk_prices` first, and then `flows` and `walks`, which use its prices. `rosters`
applies the same idea to plans made of crossings and handovers.
"""
