"""Celery reads a broker's URL as redis-py does."""

from contextlib import closing

import pytest
from kombu.exceptions import OperationalError
from pydantic import SecretStr
from redis import RedisError

from app.infra.broker import describe_fault
from app.infra.celery_app import QUEUE, TASK, make_celery
from app.infra.redis_client import connect
from app.service.errors import StartupError
from tests.support.servers import RedisServer


@pytest.fixture(scope="module")
def redis_server(tmp_path_factory):
    started = RedisServer(tls_folder=tmp_path_factory.mktemp("tls")).start()
    yield started
    started.stop()


def send_ticket(url):
    with closing(make_celery(SecretStr(url), socket_timeout=30)) as celery:
        celery.conf.broker_transport_options["max_retries"] = 0
        celery.send_task(TASK, ignore_result=True)


@pytest.mark.parametrize(
    "url",
    [
        "{server.url}?socket_timeout=5&socket_connect_timeout=2.5&health_check_interval=10",
        "redis://127.0.0.1:{server.port}/3",
        "redis://127.0.0.1:{server.port}?db=4",
        "redis://buyer:p%40ss%2F@127.0.0.1:{server.port}/5?protocol=3",
        "{server.tls_url}?ssl_ca_certs={server.certificate}",
        "{server.tls_url}?ssl_cert_reqs=none",
        "{server.socket_url}",
        "{server.socket_url}?db=6&username=buyer&password=p%40ss%2F",
    ],
)
def test_a_ticket_arrives_where_redis_py_looks_for_it(redis_server, url):
    redis_server.client.flushall()
    redis_server.client.execute_command("ACL SETUSER buyer on >p@ss/ allkeys allcommands")
    url = url.format(server=redis_server)

    send_ticket(url)

    with closing(connect(SecretStr(url), "TRUESPAN_BROKER_URL")) as client:
        assert client.llen(QUEUE) == 1


@pytest.mark.parametrize(
    "url",
    [
        pytest.param("{server.tls_url}", id="unknown authority"),
        pytest.param(
            "rediss://localhost:{server.tls_port}?ssl_ca_certs={server.certificate}",
            id="another host name",
        ),
    ],
)
def test_both_refuse_a_certificate_that_is_not_trusted(redis_server, url):
    url = url.format(server=redis_server)

    with pytest.raises(OperationalError, match="CERTIFICATE_VERIFY_FAILED"):
        send_ticket(url)
    with pytest.raises(RedisError) as caught:
        connect(SecretStr(url), "TRUESPAN_BROKER_URL").ping()

    assert "ssl_ca_certs" in describe_fault(caught.value)


@pytest.mark.parametrize(
    "query", ["socket_timeout=soon", "colour=red", "ssl_ca_certs=a.pem", "decode_responses=true"]
)
def test_an_option_that_cannot_work_is_refused_at_the_start(redis_server, query):
    url = SecretStr(f"redis://:hunter2@127.0.0.1:{redis_server.port}?{query}")

    with pytest.raises(StartupError, match="TRUESPAN_BROKER_URL") as caught:
        connect(url, "TRUESPAN_BROKER_URL")

    assert "hunter2" not in str(caught.value)
