"""The mechanism as a library. Start from `solve`; the names listed here are the public ones."""

from app.core.auction import Auction, plan_request
from app.core.bid import Bid, BidderTerms
from app.core.errors import InputError, TooLargeError
from app.core.mechanism import check_plan, plan, replay, solve, warm_up
from app.core.numbers import cost_of_speed
from app.core.objectives import BestValue, Convex, Cover, LeastCost, LpNorm, Makespan, Objective
from app.core.result import Allocation, CurveStep, Result
from app.core.topology import MECHANISM_VERSION, Options, Plan, PlanRequest, Topology

__all__ = [
    "MECHANISM_VERSION",
    "Allocation",
    "Auction",
    "BestValue",
    "Bid",
    "BidderTerms",
    "Convex",
    "Cover",
    "CurveStep",
    "InputError",
    "LeastCost",
    "LpNorm",
    "Makespan",
    "Objective",
    "Options",
    "Plan",
    "PlanRequest",
    "Result",
    "TooLargeError",
    "Topology",
    "check_plan",
    "cost_of_speed",
    "plan",
    "plan_request",
    "replay",
    "solve",
    "warm_up",
]
