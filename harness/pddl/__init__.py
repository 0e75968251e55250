"""The unified-planning model of an instance, and its PDDL."""
