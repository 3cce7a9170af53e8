"""Norms and convex sums: shortest paths through a lattice, one layer per bidder."""
