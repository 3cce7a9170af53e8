"""What a query's limits imply for each seat of a price-ordered range.

Bounds are a table of (seats + 1, COLUMNS). A seat's row holds the most and the least for its share,
the same for the work taken before it, and the sums of the capacities and of the demands from it on.
Those sums are capped near the total.

Shares never grow, so the first k seats hold at least the work of the k largest bundles.
"""

from app.core.compiling import non_allocating
from app.core.loads.bottleneck.lookup import count_at_most
from app.core.loads.bottleneck.union import Query
from app.core.loads.bottleneck.windows import Windows
from app.core.numbers import Ints

COLUMNS = 6
CAPACITY, DEMAND, MOST, LEAST, LATER_CAPACITY, LATER_DEMAND = range(COLUMNS)


@non_allocating
def set_bounds(windows: Windows, query: Query, margin: float, bounds: Ints) -> bool:
    """Fill in `bounds`, with each limit loosened by the part `margin` of itself.

    False if the bounds alone rule out every path. Cover's queries list the dearest bidder first,
    and are read backward.
    """
    seats, work = len(query.limits), windows.work.values
    total = work[-1]
    for seat in range(seats - 1, -1, -1):
        capacity = total if query.is_cover else query.limits[seat]
        demand = query.limits[seats - 1 - seat] if query.is_cover else 0
        capacity = min(total, capacity + int(capacity * margin))
        demand -= int(demand * margin)
        bounds[seat, CAPACITY], bounds[seat, DEMAND] = capacity, demand
        bounds[seat, LATER_CAPACITY] = min(total, bounds[seat + 1, LATER_CAPACITY] + capacity)
        bounds[seat, LATER_DEMAND] = min(total + 1, bounds[seat + 1, LATER_DEMAND] + demand)
    for seat in range(seats):
        # Each bound moves on to a state's work, and so leaps the gaps that large jobs leave.
        most, least = bounds[seat, MOST], bounds[seat, LEAST]
        if (
            most + bounds[seat, LATER_CAPACITY] < total
            or least + bounds[seat, LATER_DEMAND] > total
        ):
            return False
        largest = windows.largest_first[min(seat + 1, len(windows.largest_first) - 1)]
        if query.is_cover:
            least = max(least + bounds[seat, DEMAND], largest)
            most, least = total, work[count_at_most(windows.work, least - 1)]
        else:
            most = work[count_at_most(windows.work, most + bounds[seat, CAPACITY]) - 1]
            least = largest
        if least > most:
            return False
        bounds[seat + 1, MOST], bounds[seat + 1, LEAST] = most, least
    return bool(bounds[0, CAPACITY] >= windows.largest_left[0])


@non_allocating
def are_within(bounds: Ints, looser: Ints) -> bool:
    """Whether every path that keeps `bounds` also keeps `looser`."""
    for seat in range(len(bounds) - 1):
        if bounds[seat, CAPACITY] > looser[seat, CAPACITY]:
            return False
        if bounds[seat, DEMAND] < looser[seat, DEMAND]:
            return False
    return True
