"""Chooses a range from the sizes, the bidder count and the options. It never sees a bid."""
