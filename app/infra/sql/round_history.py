"""What a round's record says of the time before its close."""

import sqlalchemy as sa

from app.infra.sql.round_schema import replaced_tokens, rounds, seats
from app.infra.sql.schema import moment
from app.service.ports import Origin
from app.service.schemas.proofs import BidPlacement, LateInvitation, ReplacedToken, RoundHistory

_IS_ITS_SEAT = sa.and_(
    seats.c.round_id == replaced_tokens.c.round_id, seats.c.position == replaced_tokens.c.position
)


def read_origin(connection: sa.Connection, auction_id: str) -> Origin | None:
    """Nothing that this reads changes after the close, since awards carry its digest."""
    found = connection.execute(sa.select(rounds).where(rounds.c.auction_id == auction_id)).first()
    if found is None:
        return None
    has_bid = seats.c.bid.is_not(None).label("has_bid")
    invited = connection.execute(
        sa.select(seats.c.bidder, seats.c.sequence, seats.c.placed_at, seats.c.invited_at, has_bid)
        .where(seats.c.round_id == found.id)
        .order_by(seats.c.position)
    ).all()
    replaced = connection.execute(
        sa.select(replaced_tokens, seats.c.bidder)
        .join(seats, _IS_ITS_SEAT)
        .where(replaced_tokens.c.round_id == found.id, replaced_tokens.c.was_open)
        .order_by(replaced_tokens.c.number)
    ).all()
    history = RoundHistory(
        id=found.id,
        salt=found.record_salt,
        bids=[
            BidPlacement(bidder=row.bidder, sequence=row.sequence, placed_at=moment(row.placed_at))
            for row in invited
            if row.has_bid
        ],
        late_invitations=[
            LateInvitation(bidder=row.bidder, at=moment(row.invited_at))
            for row in invited
            if row.invited_at is not None
        ],
        replaced_tokens=[
            ReplacedToken(
                bidder=row.bidder,
                at=moment(row.replaced_at),
                was_claimed=row.was_claimed,
                had_bid=row.had_bid,
            )
            for row in replaced
        ],
        listed_since=moment(found.listed_since),
    )
    return Origin(found.terms_digest, history)
