"""Makespan and cover: a search over thresholds, and one file for each kind of range."""
