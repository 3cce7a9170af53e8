"""Ranges made of chains of jobs, which the objectives on loads and `least_cost` both search.

Both families are *maximal in range*: they fix a range without the bids, and take its exact optimum.
"""
