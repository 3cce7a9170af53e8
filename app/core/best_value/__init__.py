"""The objective `best_value`: price tables, Groves payments, and a bound on what a lie gains."""
