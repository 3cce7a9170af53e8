"""/readyz answers 200 only while an auction would run, and a 503 names the cause.

One server and one worker go through every fault, and must recover from each without a restart.
They reach their broker over TLS, while Celery's own variables name another.
"""

import signal
from contextlib import ExitStack, closing
from types import SimpleNamespace

import httpx
import psutil
import psycopg
import pytest

from tests.support.auctions import auction, ended, problem, run, start
from tests.support.processes import free_port, wait_until
from tests.support.servers import RedisServer
from tests.support.service import ONE_SOLVER, Server, Worker

METRICS_KEY = "key-of-the-scraper"
CELERY_VARIABLES = ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND")


@pytest.fixture(scope="module")
def stack(tmp_path_factory, postgres_server):
    folder, port = tmp_path_factory.mktemp("stack"), free_port()
    with ExitStack() as running:
        broker, other_broker = RedisServer(tls_folder=folder).start(), RedisServer().start()
        running.callback(broker.stop)
        running.callback(other_broker.stop)
        variables = {f"CELERY_{name}": other_broker.url for name in CELERY_VARIABLES}
        settings = {
            "database_url": postgres_server.create_database(),
            "broker_url": f"{broker.tls_url}?ssl_ca_certs={broker.certificate}&socket_timeout=5",
            "metrics_key": METRICS_KEY,
            "variables": variables | {"SOLVERS_FAIL_WHILE": str(folder / "broken")},
            "faults": True,
            **ONE_SOLVER,
        }
        server = running.enter_context(closing(Server(**settings)))
        worker = running.enter_context(closing(Worker(f"--metrics-port={port}", **settings)))
        monitor = httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False)
        yield SimpleNamespace(
            server=server.wait_ready(worker),
            client=server.client,
            worker=worker,
            monitor=running.enter_context(monitor),
            redis=broker.client,
            other_broker=other_broker,
            settings=settings,
            broken=folder / "broken",
        )


def wait_for_fault(client, cause):
    def names_the_cause():
        response = client.get("/readyz")
        return not response.is_success and cause in problem(response, 503)["detail"]

    wait_until(names_the_cause, f"/readyz to say '{cause}'")


def administer(stack, *statements):
    options = "-c default_transaction_read_only=off"
    with psycopg.connect(stack.settings["database_url"], autocommit=True, options=options) as admin:
        for statement in statements:
            admin.execute(statement.format(database=admin.info.dbname))


def assert_recovers(stack):
    stack.server.wait_ready(stack.worker)
    assert run(stack.client, auction())["status"] == "done"
    for process in (stack.server, stack.worker):
        assert all(line["level"] for line in process.log_lines())  # Each is JSON.


def test_celery_s_own_variables_are_ignored(stack):
    assert run(stack.client, auction())["status"] == "done"

    assert len(stack.other_broker.client.client_list()) == 1
    assert stack.other_broker.client.dbsize() == 0


def test_a_key_closes_the_metrics_of_servers_and_workers(stack):
    for client in (stack.client, stack.monitor):
        problem(client.get("/metrics"), 401)
        problem(client.get("/metrics", headers={"Authorization": "Bearer wrong"}), 401)
        scraped = client.get("/metrics", headers={"Authorization": f"Bearer {METRICS_KEY}"})
        assert "truespan_database_up 1" in scraped.text
        assert client.get("/readyz").status_code == 200


def test_a_worker_whose_solver_cannot_be_replaced(stack):
    stack.broken.touch()
    for solver in stack.worker.solvers():
        solver.kill()

    wait_for_fault(stack.monitor, "No solver process will start")
    wait_for_fault(stack.client, "No worker is ready")
    stack.worker.wait_for_log("No module named 'a_package_that_was_removed'")
    waiting = start(stack.client, auction())
    stack.broken.unlink()

    assert ended(stack.client, waiting)["stats"]["attempts"] == 1
    assert_recovers(stack)


def test_a_read_only_database(stack):
    reconnect = (
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
        "WHERE datname = current_database() AND pid <> pg_backend_pid()"
    )
    administer(stack, "ALTER DATABASE {database} SET default_transaction_read_only=on", reconnect)

    wait_for_fault(stack.client, "is read-only")
    assert "read-only" in problem(stack.client.post("/v1/auctions", json=auction()), 503)["detail"]
    assert stack.client.get("/v1/auctions").status_code == 200

    administer(stack, "ALTER DATABASE {database} RESET ALL")
    assert_recovers(stack)


def test_a_database_that_reports_a_full_disk(stack):
    administer(
        stack,
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'",
        "CREATE TRIGGER no_room BEFORE INSERT ON auction_requests EXECUTE FUNCTION refuse()",
    )

    wait_for_fault(stack.client, "disk may be full")
    problem(stack.client.post("/v1/auctions", json=auction()), 503)

    administer(stack, "DROP FUNCTION refuse CASCADE")
    assert_recovers(stack)


def test_a_full_broker(stack):
    stack.redis.config_set("maxmemory-policy", "noeviction")
    stack.redis.config_set("maxmemory", 1)

    wait_for_fault(stack.client, "The broker is full")
    waiting = start(stack.client, auction())
    stack.server.wait_for_log("the broker takes no tickets")

    stack.redis.config_set("maxmemory", 0)
    assert ended(stack.client, waiting)["status"] == "done"
    assert_recovers(stack)


def test_a_broker_that_has_become_a_replica(stack):
    stack.redis.replicaof("127.0.0.1", stack.other_broker.port)

    wait_for_fault(stack.client, "read-only replica")

    stack.redis.replicaof("NO", "ONE")
    assert_recovers(stack)


def test_a_worker_on_another_database(stack, start_worker, postgres_url):
    stray = start_worker(**stack.settings | {"database_url": postgres_url})
    stray.wait_for_log("a server on this broker uses another database")
    stack.server.wait_for_log("a worker on this broker uses another database")
    assert [run(stack.client, auction())["status"] for _ in range(3)] == ["done"] * 3

    stack.worker.process.send_signal(signal.SIGSTOP)
    try:
        wait_for_fault(stack.client, "The workers use another database")
    finally:
        stack.worker.process.send_signal(signal.SIGCONT)
    stray.kill()
    assert_recovers(stack)


def test_a_server_alone_that_cannot_write_or_replace_its_solver(start_server, tmp_path):
    broken = tmp_path / "broken"
    server = start_server(faults=True, variables={"SOLVERS_FAIL_WHILE": str(broken)})
    process = psutil.Process(server.process.pid)

    limits = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
    wait_for_fault(server.client, "disk may be full")
    problem(server.client.post("/v1/auctions", json=auction()), 503)
    process.rlimit(psutil.RLIMIT_FSIZE, limits)
    assert run(server.wait_ready().client, auction())["status"] == "done"

    broken.touch()
    for solver in server.solvers():
        solver.kill()
    wait_for_fault(server.client, "No solver process will start")
