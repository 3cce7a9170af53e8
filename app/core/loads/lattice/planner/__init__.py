"""Chooses the ranges of a `lattice` plan. It never sees a bid, so it may use any heuristic.

Terms. The *mean work* is the total size over the number of bidders. Jobs are *lumpy* if the largest
is above a quarter of the mean work: it then matters who gets which job.

`budgets` gives a request its operations, by its size and its `effort`. They are counted and never
timed, so a request always gets the same plan. `tuning` looks among the `shapes` of lattice for the
one whose gap is best worth its cost, by `trials` on `made_up_bids`. It drops a lattice once one of
those bids would cost more than the budget's ceiling. For makespan and cover on lumpy jobs,
`sequences` adds ranges that go by price. Each has one of the `layouts`, along a schedule that
`local_search` finds for made-up costs, and `widths` sets its windows by a formula for the slowest
auctions found. Equal bids get a sequence of their own. `choice` puts the union together.

The limits on time are measured, not proved. The constants stand in `loads/parameters.py`.
"""
