"""Exact searches of a range, shared by the engines and the bounds. None chooses a range."""
