"""Exact searches of a range for makespan and cover, whose value is one bidder's load.

Terms.

- A *share* is the part of the work that one bidder gets.
- A *partition* splits the jobs into shares, without naming bidders. It is handed out by price.
- A *seat* is a bidder's place in the order of price.
- A *sequence* is a list of all bundles, from whose front the seats take their shares in turn.
- A *window* is the stretch of a sequence, from its first free bundle on, within which bundles may
  be taken out of order.

`thresholds` finds the optimum and the curves from one question, which `union` puts to each range.
"""
