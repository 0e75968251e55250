"""Branch and bound searches for the cheapest plan within a deadline.

Read `handovers` first: it covers the plans that have no flight between two central cities.
`schedules` covers all plans on any graph. The other modules give these two searches their lower
bounds and feasibility checks.
"""
