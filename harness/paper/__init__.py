"""The methods of Quemy, Schoenauer and Dréo (arXiv:2304.14659). Baselines, never proofs."""
