"""The contract's models. They need pydantic and the core, but no web framework."""

from app.service.schemas.fields import Id, Number, Positive, Reply, Strict
from app.service.schemas.parsing import MalformedJsonError, describe, load_json, validate
from app.service.schemas.requests import (
    AuctionRequest,
    AuctionTerms,
    Bid,
    BidderTerms,
    Job,
    PlanTerms,
    Price,
    require_unique,
)
from app.service.schemas.results import Allocation, AuctionResult, CurveStep
from app.service.schemas.states import (
    AuctionPage,
    AuctionState,
    AuctionSummary,
    PlanSummary,
    Problem,
    Stats,
    Status,
)

__all__ = [
    "Allocation",
    "AuctionPage",
    "AuctionRequest",
    "AuctionResult",
    "AuctionState",
    "AuctionSummary",
    "AuctionTerms",
    "Bid",
    "BidderTerms",
    "CurveStep",
    "Id",
    "Job",
    "MalformedJsonError",
    "Number",
    "PlanSummary",
    "PlanTerms",
    "Positive",
    "Price",
    "Problem",
    "Reply",
    "Stats",
    "Status",
    "Strict",
    "describe",
    "load_json",
    "require_unique",
    "validate",
]
