"""What `best_value` adds: categories of jobs, tables of prices, fees and reserves."""
