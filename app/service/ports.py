"""What the use cases need from the outside world. `app.infra` provides it.

SQL is the queue as well as the record. A dispatcher only carries tickets, each of which tells
one worker to claim the auction whose turn it is. So a lost ticket is replaced by counting, and a
surplus one finds nothing to do.
"""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Literal, Protocol, TypeAlias
from uuid import uuid4

from app.core import Auction, Plan, PlanRequest, Topology
from app.service.schemas import AuctionPage, AuctionSummary, Problem, Status
from app.service.schemas.proofs import RoundHistory
from app.service.stored_plan import StoredPlan

Kind: TypeAlias = Literal["auction", "plan"]
"""A plan request is queued, limited and recovered like an auction, but is never listed."""

Check: TypeAlias = Callable[[], None]
"""Called often during a wait. It raises to end the wait."""


@dataclass(frozen=True)
class Submission:
    """A request that has passed every check and is ready to be queued."""

    body: bytes = field(repr=False)
    """Its JSON, as it is stored."""
    task: Auction | PlanRequest = field(repr=False)
    job_count: int
    bidder_count: int
    idempotency_key: str | None = field(default=None, repr=False)
    fingerprint: str | None = None
    """With a key: a digest of what the body means."""
    id: str = field(default_factory=lambda: uuid4().hex)
    plan: StoredPlan | None = None
    """For a probe: the plan of the auction that it explains, which its body holds too."""

    @property
    def kind(self) -> Kind:
        return "auction" if isinstance(self.task, Auction) else "plan"


@dataclass(frozen=True)
class StoredAuction:
    summary: AuctionSummary
    result: bytes | None = field(default=None, repr=False)
    """The result's JSON, as the solver wrote it."""

    @property
    def ended(self) -> bool:
        return self.summary.status not in ("queued", "running")


@dataclass(frozen=True)
class Evidence:
    """What a record is made from: three JSON texts, and the version that gave the result."""

    request: bytes = field(repr=False)
    plan: bytes
    result: bytes = field(repr=False)
    mechanism_version: int
    is_signed: bool = False
    """False for a result from before signatures, whose record and awards stay as they were."""

    @property
    def size(self) -> int:
        """In bytes. Curves can make a small request's result huge."""
        return len(self.request) + len(self.result)


@dataclass(frozen=True)
class Origin:
    """What a record says of the round that started its auction."""

    terms_digest: str
    history: RoundHistory


@dataclass(frozen=True)
class Claim:
    """One attempt at an auction. Only the latest attempt can end it."""

    id: str
    attempt: int
    kind: Kind
    request_id: str | None
    buyer: str = field(default="", repr=False)
    """Whose share of the workers, and whose part of the cache, it uses."""


@dataclass(frozen=True)
class Answer:
    """A finished attempt's JSON texts and statistics."""

    result: bytes = field(repr=False)
    plan: bytes
    topology_cached: bool
    seconds: float


class AuctionStore(Protocol):
    """Auctions as their owners see them. Every method may raise `UnavailableError`."""

    def add(self, owner: str, submission: Submission) -> StoredAuction:
        """Queue it, or return the auction that its idempotency key already names."""

    def find(self, owner: str, idempotency_key: str, fingerprint: str) -> StoredAuction | None:
        """The auction that this key names. Raises `KeyReusedError` if it had another body."""

    def get(self, owner: str, auction_id: str, kind: Kind = "auction") -> StoredAuction | None: ...

    def evidence(self, owner: str, auction_id: str) -> Evidence | None: ...

    def page(
        self, owner: str, limit: int, cursor: str | None, statuses: Collection[Status] = ()
    ) -> AuctionPage:
        """The owner's auctions, newest first: all, or those with one of these statuses."""

    def cancel(self, owner: str, auction_id: str) -> None:
        """Mark it cancelled, unless it has ended."""

    def delete(self, owner: str, auction_id: str, kind: Kind = "auction") -> bool: ...

    def unfinished(self, auction_ids: Collection[str]) -> set[str]:
        """Those of the ids that are queued or running."""

    def delete_ended(self, kind: Kind, older_than_seconds: float) -> int: ...


class AuctionQueue(Protocol):
    """Auctions as workers see them. Every method may raise `UnavailableError`."""

    def claim(self) -> Claim | None:
        """Lease the queued auction whose turn it is. Buyers take turns, and probes come last."""

    def has_unserved(self) -> bool:
        """Whether `claim_unserved` would find anything."""

    def claim_unserved(self) -> Claim | None:
        """Like `claim`, but only for a buyer with no auction running, nor a probe for a probe."""

    def request(self, claim: Claim) -> bytes | None:
        """Its stored body, unless it has been deleted."""

    def renew(self, claim: Claim, progress: float) -> bool:
        """Extend the lease. False if the auction was cancelled, deleted or taken back."""

    def finish(self, claim: Claim, answer: Answer) -> bool: ...

    def fail(self, claim: Claim, problem: Problem) -> bool: ...

    def release(self, claim: Claim) -> None:
        """Queue it again, without counting the attempt against it."""

    def report_crash(self, claim: Claim) -> None:
        """Queue it again, or fail it if it has used up its attempts."""

    def recover(self) -> int:
        """Treat each expired lease as a crash, and return how many there were."""

    def depth(self) -> dict[str, int]:
        """How many auctions are `queued`, and how many `running`."""


class Dispatcher(Protocol):
    """Carries tickets to workers. Sending never blocks and never fails."""

    def send(self) -> None: ...

    def top_up(self, queued: int) -> None:
        """See that this many tickets are waiting."""

    def require_ready(self) -> None:
        """Raise `UnavailableError` unless a ticket would reach a worker that can run auctions."""


class TopologyCache(Protocol):
    def fetch(
        self, key: str, build: Callable[[], Topology], check: Check, scope: str = ""
    ) -> tuple[Topology, bool]:
        """The topology, and whether it was cached. Concurrent misses call `build` once.

        Scopes share no entry, so that a hit tells one buyer nothing of another's auctions.
        """


class SolverDiedError(Exception):
    """The solver's process ended without an answer."""


class Solver(Protocol):
    """A process that runs kernels. If `check` raises, the process is killed."""

    def plan(self, request: PlanRequest, check: Check) -> Topology: ...

    def replay(self, request: PlanRequest, stored: Plan, check: Check) -> Topology: ...

    def solve(self, auction: Auction, topology: Topology, threads: int, check: Check) -> bytes:
        """The result's JSON."""

    def progress(self) -> float: ...

    def compile_seconds(self) -> float:
        """How long it has spent on compiling kernels since it was borrowed."""

    def memory_bytes(self) -> int: ...


class Solvers(Protocol):
    def borrow(self, check: Check) -> AbstractContextManager[Solver]:
        """Wait for an idle solver."""
