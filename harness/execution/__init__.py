"""One run: its processes, its limits, and its plans as they arrive."""
