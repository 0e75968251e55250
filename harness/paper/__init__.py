"""The methods of Quemy, Schoenauer and Dréo (arXiv:2304.14659).

The methods serve as baselines, and never prove a front. Read `patterns` first for the paper's
terms, such as PPP (Possibly Pareto-optimal Plan), and then `solve`.
"""
