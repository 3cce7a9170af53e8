"""A result as tables, and those as CSV and xlsx that a spreadsheet can open safely.

A file may be far larger than its auction, since a long name can stand in every row. So files are
made in chunks, each of which takes a moment, and are never held whole.
"""
