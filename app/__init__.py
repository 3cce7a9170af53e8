"""Truespan: truthful scheduling auctions."""
