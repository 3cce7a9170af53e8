"""Private Redis and PostgreSQL servers, which tests may stop, freeze and fill."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.support.processes import free_port, require_binary, wait_until


class RedisServer:
    """Keeps nothing on disk, so a restart loses its data.

    Given a folder, it makes a certificate for 127.0.0.1 there, and also listens at `tls_url`.
    """

    def __init__(self, tls_folder=None):
        self._binary = require_binary("redis-server")
        self._process = None
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self._socket = Path(tempfile.gettempdir(), f"truespan-redis-{self.port}.sock")
        self.socket_url = f"unix://{self._socket}"
        self.client = redis.Redis("127.0.0.1", self.port, retry=Retry(NoBackoff(), 0))
        self._tls_options = self._prepare_tls(tls_folder) if tls_folder else []

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        options += ["--dbfilename", f"truespan-{self.port}.rdb", "--dir", tempfile.gettempdir()]
        options += ["--unixsocket", self._socket, *self._tls_options]
        self._process = subprocess.Popen([self._binary, *options], stdout=subprocess.DEVNULL)
        wait_until(self._answers, "Redis to start")
        return self

    def stop(self):
        self._process.kill()
        self._process.wait()
        self.client.close()
        self._socket.unlink(missing_ok=True)

    @contextmanager
    def frozen(self):
        """It accepts connections and answers nothing."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def _prepare_tls(self, folder):
        self.certificate, key = folder / "redis.pem", folder / "redis.key"
        self.tls_port = free_port()
        self.tls_url = f"rediss://127.0.0.1:{self.tls_port}/0"
        request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test"
        request += " -addext subjectAltName=IP:127.0.0.1"
        command = [require_binary("openssl"), *request.split()]
        files = ["-keyout", key, "-out", self.certificate]
        subprocess.run([*command, *files], check=True, capture_output=True)
        options = ["--tls-port", str(self.tls_port), "--tls-auth-clients", "no"]
        return [*options, "--tls-cert-file", self.certificate, "--tls-key-file", key]

    def _answers(self):
        assert self._process.poll() is None, "Redis exited"
        try:
            return self.client.ping()
        except redis.RedisError:
            return False


class PostgresServer:
    """Unless `durable`, it never waits for the disk, which only a crash of the machine shows."""

    def __init__(self, *, durable=False):
        self._durability = [] if durable else ["-F"]
        initdb = require_binary("initdb", "/usr/lib/postgresql/*/bin/initdb")
        self._binaries = Path(initdb).resolve().parent
        self.folder = tempfile.mkdtemp(prefix="truespan-postgres-")
        self._user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if self._user:
            shutil.chown(self.folder, self._user)
        self._process = None
        self._numbers = itertools.count()
        self.port = free_port()
        options = ["--username=truespan", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        assert self._spawn("initdb", *options, "--no-sync").wait() == 0, "initdb failed"

    def start(self):
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", self.folder, *self._durability]
        self._process = self._spawn("postgres", *options)
        wait_until(lambda: _accepts(self._process, self._url("postgres")), "PostgreSQL to start")
        return self

    def stop(self):
        """Drop all connections and exit, keeping the data."""
        self._process.send_signal(signal.SIGINT)
        self._process.wait()

    def remove(self):
        self.stop()
        shutil.rmtree(self.folder)

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def pooled(self, url):
        """The URL of the same database behind a PgBouncer that pools transactions."""
        binary, port = require_binary("pgbouncer", "/usr/sbin/pgbouncer"), free_port()
        settings = Path(self.folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.port} user=truespan\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
            # No state of a session survives a transaction.
            "server_reset_query_always = 1\n"
        )
        pooled_url = url.replace(f":{self.port}/", f":{port}/")
        with subprocess.Popen([binary, "--quiet", settings], user=self._user) as pooler:
            try:
                wait_until(lambda: _accepts(pooler, pooled_url), "PgBouncer to start")
                yield pooled_url
            finally:
                pooler.kill()

    def create_database(self, encoding="UTF8"):
        """The URL of a new, empty database."""
        name = f"test_{next(self._numbers)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} ENCODING {encoding} TEMPLATE template0")
        return self._url(name)

    def _url(self, database):
        return f"postgresql://truespan@127.0.0.1:{self.port}/{database}"

    def _spawn(self, program, *options):
        return subprocess.Popen(
            [self._binaries / program, "-D", self.folder, *options],
            user=self._user,
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )


def _accepts(process, url):
    assert process.poll() is None, f"{process.args[0]} exited"
    try:
        psycopg.connect(url).close()
    except psycopg.OperationalError:
        return False
    return True
