"""Sealed rounds: the buyer fixes the terms, and each bidder bids in private."""
