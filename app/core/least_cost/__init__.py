"""The objective `least_cost`: its planner, its two engines, their search and its bound."""
