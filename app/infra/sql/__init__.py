"""Auctions, rounds and the queue in SQLite or PostgreSQL."""
