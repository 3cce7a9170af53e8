"""The search for `least_cost`: linear costs within capacities, on a lattice of chains."""
