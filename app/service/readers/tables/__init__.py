"""From rows of cells to jobs and bids: which row is the header, and what the others are."""
