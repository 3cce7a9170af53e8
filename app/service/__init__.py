"""Use cases: accept, run, cancel and recover auctions."""
