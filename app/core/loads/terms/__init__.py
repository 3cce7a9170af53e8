"""The terms f(load) of the sum objectives: exactly in integers, and quickly in doubles."""
