"""Ranges made of chains of jobs, which the objectives on loads and `least_cost` both search."""
