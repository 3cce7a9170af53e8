"""An auction through the generated Python client. Usage: python examples/client.py URL"""

import json
import os
import sys

from truespan_client import AuthenticatedClient
from truespan_client.api.auctions import create_auction, get_auction
from truespan_client.models import AuctionRequest, AuctionState, Bid, Job, MakespanObjective

request = AuctionRequest(
    jobs=[Job(id="render", size=7), Job(id="encode", size=2.5)],
    bids=[Bid(bidder="north", cost=2), Bid(bidder="south", speed=3)],
    objective=MakespanObjective(kind="makespan"),
    reserve_cost=10,
)

# A service without keys ignores the token.
with AuthenticatedClient(sys.argv[1], token=os.environ.get("TRUESPAN_API_KEY", "none")) as client:
    auction = create_auction.sync(client=client, body=request)
    while isinstance(auction, AuctionState) and auction.status in ("queued", "running"):
        auction = get_auction.sync(auction.id, client=client, prefer="wait=30")

if not isinstance(auction, AuctionState) or auction.result is None:
    sys.exit(f"The auction did not run: {auction}")
print(json.dumps({share.bidder: share.payment for share in auction.result.allocations}))
