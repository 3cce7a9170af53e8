"""A result as tables, and those as CSV and xlsx that a spreadsheet can open safely."""
