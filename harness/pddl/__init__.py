"""The unified-planning models of an instance, and their PDDL.

Read `request` first: it defines how a request is encoded. Then read `model`, which builds the
problem for a request and turns it into text. `export` writes files for users.
"""
