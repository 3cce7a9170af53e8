"""Units that the files state are converted, and a clash is refused."""

import pytest

from app.core import InputError
from app.service.readers import priced_per, read


def tender(jobs, bids, **hints):
    """The first size and the first bid, read in the command line's order."""
    jobs, bids = (text.replace(" // ", "\n").encode() for text in (jobs, bids))
    hints = {"objective": "least_cost"} | hints
    work = read("jobs", jobs, "j", priced_per=priced_per(bids, "b", **hints), **hints)
    [bid] = read("bids", bids, "b", size_unit=work.unit, **hints).items
    return work.items[0]["size"], {field: bid[field] for field in bid if field != "bidder"}


@pytest.mark.parametrize(
    ("jobs", "bids", "bill"),
    [
        ("test,time (s) // a,90", "Runner,Price per minute // n,2", 3),
        ("test,duration_ms // a,90000", "Runner,Rate // n,$2/min", 3),
        ("Job,Duration // a,1:30:00", "Vendor,Hourly rate // n,2", 3),
        ("Job,Duration,Unit // a,90,min", "Vendor,Rate,Unit // n,2,per hour", 3),
        ("Job,Duration // ,(min) // a,90", "Vendor,Price per GPU hour // n,2", 3),
        ("Job,Std hours // a,1.5", "Vendor,Price per 15 minutes // n,0.5", 3),
        ("Job,Hours (min) // a,1.5", "Vendor,Price per hour (US) // n,2", 3),
        ("Job,Engineer hours // a,1.5", "Vendor,Price (US) // n,2", 3),
        ("Doc,Word count // a,1500", 'Vendor,"Rate per 1,000 words" // n,2', 3),
        ("Doc,Words (000s) // a,1.5", "Vendor,Rate per word // n,0.002", 3),
        ("Job,Minuten // a,90", "Anbieter,Stundensatz // n,2", 3),
        ("Doc,Wörter // a,15", "Anbieter,Preis pro Wort // n,0.2", 3),
        ("Doc,Words,Hours // a,15,9", "Vendor,Rate per word // n,0.2", 3),
        ("Lane,Distance (km) // a,1.609344", "Carrier,Rate per mile // n,3", 3),
        ("Lane,Miles,Weight // a,1.5,900", "Carrier,$/mile // n,2", 3),
        ("Shot,Frames // a,30", "Machine,Price per hour,Frames per hour // n,1,10", 3),
        ("Shot,Frames // a,30", "Machine,Price per hour,Frames per minute // n,60,10", 3),
        ("Shot,Hours // a,1.5", "Machine,Price per hour,Hours per day // n,2,8", 3),
        ("id,size // a,1.5", "Vendor,Price per page // n,2", 3),
        ("Doc,Words // a,1.5", "Vendor,Price per unit // n,2", 3),
    ],
)
@pytest.mark.parametrize("objective", ["makespan", "least_cost"])
def test_the_bill_is_in_the_units_that_the_files_state(jobs, bids, bill, objective):
    size, bid = tender(jobs, bids, objective=objective)
    assert size * bid["cost"] == pytest.approx(bill, rel=1e-12)


def test_limits_follow_the_sizes_and_the_deadline():
    files = "Job,Hours // a,2", "Farm,Price per minute,Hours per hour,Max hours // n,1,3,10"
    assert tender(*files) == (120, {"cost": 1, "speed": 180, "capacity": 600})
    chosen = tender(*files, duration_unit="hours", time_unit="minute")
    assert chosen == (2, {"cost": 60, "speed": 0.05, "capacity": 10})


def test_every_conversion_is_announced():
    notes = []
    tender("test,time (s) // a,90", "Runner,Price per minute // n,2", notify=notes.append)
    tender("Shot,Frames // a,3", "Farm,Hourly rate,Frames/hour // n,1,9", notify=notes.append)
    assert "converted from seconds to minutes" in notes[0]
    assert '"Hourly rate" divided by "Frames/hour"' in notes[1]


@pytest.mark.parametrize(
    ("jobs", "bids", "hints"),
    [
        ("Doc,Words // a,5", "Vendor,Rate per page // n,2", {}),
        ("Doc,Words // a,5", "Vendor,Price per document // n,2", {}),
        ("Doc,Words // a,5", "Vendor,Hourly rate // n,2", {}),
        ("Doc,Words // a,5", "Vendor,Hourly rate,Words per day // n,2,9", {}),
        ("Doc,Words // a,5", "Vendor,Hourly rate,Pages per hour // n,2,9", {}),
        ("Doc,Words // a,5", "Vendor,Hourly rate,Jobs per hour // n,2,9", {}),
        ("Doc,Words // a,5", "Vendor,Rate,Hours available // n,2,9", {}),
        ("Doc,Words // a,5", "Vendor,Rate,Words per day // n,2,9", {"time_unit": "hour"}),
        ("Doc,Words // a,5", "Vendor,Rate // n,2", {"work_unit": "page"}),
        ("Task,Hours // a,5", "Vendor,Price/month // n,2", {}),
        ("Task,Days // a,5", "Vendor,Hourly rate // n,2", {}),
        ("Task,Hours // a,5", "Vendor,Day rate // n,2", {}),
    ],
)
def test_a_clash_is_refused(jobs, bids, hints):
    with pytest.raises(InputError, match=r"cannot be (converted|counted)"):
        tender(jobs, bids, **hints)


def test_an_hourly_price_beside_a_speed_needs_the_sizes_unit_where_speeds_limit_nothing():
    files = "id,size // a,5", "Farm,Price per hour,Frames per hour // n,3,60"
    with pytest.raises(InputError, match="give --work-unit"):
        tender(*files, objective="makespan")
    assert tender(*files, objective="makespan", work_unit="frame")[1] == {"cost": 0.05}
    assert tender(*files, objective="makespan", work_unit="hour")[1] == {"cost": 3}


@pytest.mark.parametrize("bids", ["Rate (USD) // n,2", "Rate // n,$2", "Rate,Currency // n,2,USD"])
def test_prices_must_be_in_the_auctions_currency(bids):
    assert tender("id,size // a,5", f"Vendor,{bids}", currency="USD")[1] == {"cost": 2}
    with pytest.raises(InputError, match="EUR"):
        tender("id,size // a,5", f"Vendor,{bids}", currency="EUR")


def test_a_price_in_cents_is_not_paid_in_euros():
    with pytest.raises(InputError, match="is in cents, and not in EUR"):
        tender("id,size // a,5", "Vendor,Price (cents per word) // n,9", currency="EUR")
