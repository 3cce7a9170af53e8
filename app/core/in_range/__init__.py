"""What the families that are maximal in range have in common: markets, curves and payments."""
