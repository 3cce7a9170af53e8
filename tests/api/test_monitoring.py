from prometheus_client.parser import text_string_to_metric_families

from tests.support.auctions import auction, run
from tests.support.processes import wait_until


def sample(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return sum(
        found.value
        for family in families
        for found in family.samples
        if found.name == name and labels.items() <= found.labels.items()
    )


def test_metrics_count_requests_and_attempts(client):
    def counts():
        return (
            sample(client, "truespan_http_requests_total", route="/v1/auctions", status="201"),
            sample(client, "truespan_attempts_total", outcome="done"),
        )

    requests, attempts = counts()
    run(client, auction())

    wait_until(lambda: counts()[1] > attempts, "the attempt to be counted")
    assert counts()[0] == requests + 1
    assert sample(client, "truespan_database_up") == 1


def test_a_request_s_id_follows_its_auction_through_the_log(server):
    response = server.client.post("/v1/auctions", json=auction(), headers={"X-Request-ID": "r-17"})

    def traced():
        lines = {line["message"]: line for line in server.log_lines() if "r-17" in line.values()}
        return len(lines) == 3 and lines

    lines = wait_until(traced, "three log lines")
    assert response.headers["X-Request-ID"] == "r-17"
    assert lines["auction queued"]["auction_id"] == response.json()["id"]
    assert lines["attempt ended"]["outcome"] == "done"
    assert (lines["request"]["route"], lines["request"]["status"]) == ("/v1/auctions", 201)


def test_an_odd_request_id_is_replaced(client):
    response = client.get("/healthz", headers={"X-Request-ID": '"}{ forged'})

    assert response.headers["X-Request-ID"].isalnum()
