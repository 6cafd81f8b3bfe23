"""A throwaway PostgreSQL and Redis, on loopback.

`python -m tests.live.services COMMAND…` runs a command with the tests' settings pointing at them.
"""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psycopg
import redis

from tests.live.server import wait_for
from tests.tools import program

# PostgreSQL refuses to run as root.
_NOBODY = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
_AS_OWNER = {"user": _NOBODY.pw_uid, "group": _NOBODY.pw_gid} if _NOBODY else {}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def of_postgresql(name):
    newest = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))[-1:]
    return str(newest[0]) if newest else program(name)


class Service:
    ending = signal.SIGTERM

    def __init__(self):
        self.port, self.password, self.process = free_port(), secrets.token_hex(12), None
        self.folder = Path(tempfile.mkdtemp(prefix="triplepoint-service-"))
        if _NOBODY:
            os.chown(self.folder, _NOBODY.pw_uid, _NOBODY.pw_gid)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop(self.ending)
        shutil.rmtree(self.folder)

    def start(self):
        with (self.folder / "log").open("a") as log:
            options = {"cwd": self.folder, "stdout": log, "stderr": log, **_AS_OWNER}
            self.process = subprocess.Popen(self.command(), **options)
        wait_for(lambda: self.answers() or self.process.poll() is not None, type(self).__name__)
        assert self.process.poll() is None, (self.folder / "log").read_text()

    def stop(self, how):
        self.process.send_signal(how)
        self.process.wait()


class PostgreSQL(Service):
    ending = signal.SIGQUIT  # at once, as in a crash

    def __init__(self, *settings):
        super().__init__()
        self.settings = settings or ("fsync=off",)
        (self.folder / "password").write_text(self.password)
        arguments = "-D data -U triplepoint -A scram-sha-256 --pwfile password -E UTF8 --no-sync"
        command = [of_postgresql("initdb"), *arguments.split(), "--locale", "C.UTF-8"]
        subprocess.run(command, cwd=self.folder, capture_output=True, check=True, **_AS_OWNER)

    def command(self):
        settings = ("listen_addresses=127.0.0.1", "unix_socket_directories=", *self.settings)
        options = (word for each in (f"port={self.port}", *settings) for word in ("-c", each))
        return [of_postgresql("postgres"), "-D", "data", *options]

    def url(self, name="postgres"):
        return f"postgres://triplepoint:{self.password}@127.0.0.1:{self.port}/{name}"

    def query(self, statement, name="postgres"):
        with psycopg.connect(self.url(name), autocommit=True) as connection:
            found = connection.execute(statement)
            return found.fetchall() if found.description else None

    def create(self, name):
        self.query(f"CREATE DATABASE {name}")
        return self.url(name)

    def answers(self):
        try:
            return self.query("SELECT 1")
        except psycopg.OperationalError:
            return False


class Redis(Service):
    def command(self):
        options = ("--port", str(self.port), "--bind", "127.0.0.1", "--requirepass", self.password)
        return [program("redis-server"), "--save", "", *options]

    def url(self):
        return f"redis://:{self.password}@127.0.0.1:{self.port}/0"

    def client(self):
        return redis.Redis.from_url(self.url())

    def answers(self):
        try:
            with self.client() as client:
                return client.ping()
        except redis.RedisError:
            return False


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with PostgreSQL() as database, Redis() as broker:
        found = {"TRIPLEPOINT_TEST_DATABASE_URL": database.url()}
        found["TRIPLEPOINT_TEST_REDIS_URL"] = broker.url()
        status = subprocess.run(sys.argv[1:], env=os.environ | found).returncode
    sys.exit(status)
