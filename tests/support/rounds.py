"""A sealed round on a live server, with a method for each thing that its parties can do."""

from datetime import UTC, datetime, timedelta

from tests.support.processes import wait_until

JOBS = [{"id": "render", "size": 7}, {"id": "encode", "size": 2.5}]
TERMS = {"jobs": JOBS, "bidders": ["north", "south"], "reserve_cost": 10}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def in_seconds(seconds):
    return (datetime.now(UTC) + timedelta(seconds=seconds)).isoformat()


class Round:
    """`client` is the buyer's. Assign another to reach the round through another server."""

    def __init__(self, client, **terms):
        opened = client.post("/v1/rounds", json=TERMS | terms)
        assert opened.status_code == 201, opened.text
        self.client = client
        self.id, self.tokens = opened.json()["id"], opened.json()["tokens"]
        self.path = opened.headers["Location"]

    @classmethod
    def existing(cls, client, round_id, tokens):
        sealed = cls.__new__(cls)
        sealed.client, sealed.id, sealed.tokens = client, round_id, dict(tokens)
        sealed.path = f"/v1/rounds/{round_id}"
        return sealed

    def as_bidder(self, bidder, method, route="", *, client=None, prefer=None, **options):
        headers = bearer(self.tokens[bidder]) | ({"Prefer": prefer} if prefer else {})
        client = client or self.client
        return client.request(method, self.path + route, headers=headers, **options)

    def bid(self, bidder, client=None, **price):
        return self.as_bidder(bidder, "PUT", "/bid", client=client, json=price)

    def with_bids(self, costs=None):
        """By default the contract's example: north at cost 2, and south at speed 3."""
        prices = {bidder: {"cost": cost} for bidder, cost in (costs or {}).items()}
        for bidder, price in (prices or {"north": {"cost": 2}, "south": {"speed": 3}}).items():
            assert self.bid(bidder, **price).status_code == 200
        return self

    def claim(self, bidder, client=None, **options):
        """Claims the bidder's token, and from then on uses the new one."""
        answer = self.as_bidder(bidder, "POST", "/claim", client=client, **options)
        if answer.is_success:
            self.tokens[bidder] = answer.json()["token"]
        return answer

    def issue_token(self, bidder, client=None):
        """Invites the bidder or replaces its token, and from then on uses the new one."""
        answer = (client or self.client).post(f"{self.path}/tokens", json={"bidder": bidder})
        if answer.is_success:
            self.tokens[bidder] = answer.json()["token"]
        return answer

    def extend(self, closes_at, client=None):
        return (client or self.client).patch(self.path, json={"closes_at": closes_at})

    def close(self, client=None, prefer="wait=120"):
        return (client or self.client).post(f"{self.path}/close", headers={"Prefer": prefer})

    def state(self):
        return self.client.get(self.path).json()

    def award(self, bidder, prefer="wait=120"):
        return self.as_bidder(bidder, "GET", "/award", prefer=prefer)

    def explanation(self, bidder, client=None, prefer="wait=120"):
        return self.as_bidder(bidder, "POST", "/award/explanation", client=client, prefer=prefer)

    def record(self):
        return self.client.get(f"/v1/auctions/{self.state()['auction_id']}/record").json()

    def wait_for(self, status):
        wait_until(lambda: self.state()["status"] == status, f"the round to be {status}")
        return self
