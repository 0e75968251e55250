"""A bench for strategies: record real calls once, and replay any strategy against the records."""
