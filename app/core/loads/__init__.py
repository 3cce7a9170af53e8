"""The objectives on loads: makespan, cover, the norms and the convex sums."""
