"""docker-compose.yml's own commands and settings, run as plain processes."""

import os
import re
import secrets
import signal
import subprocess
from contextlib import ExitStack, suppress

import requests
import yaml

from tests.live.server import PATIENCE_S, command, environment, wait_for
from tests.live.services import PostgreSQL, Redis, free_port
from tests.published import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
PARTS = [name for name, each in SERVICES.items() if "build" in each and name != "migrate"]


class Compose(ExitStack):
    """Host names become loopback, and each service sees only the volumes that it mounts."""

    def __init__(self, folder, settings=None, database=None):
        super().__init__()
        self.folder, self.port, self.processes = folder, free_port(), {}
        self.settings = settings or {}
        self.database = database or self.enter_context(PostgreSQL())
        self.broker = self.enter_context(Redis())
        self.name = f"triplepoint_{secrets.token_hex(4)}"
        self.database.create(self.name)
        self.callback(lambda: [self.kill(name) for name in list(self.processes)])
        self.variables = {
            "POSTGRES_PASSWORD": self.database.password,
            "REDIS_PASSWORD": self.broker.password,
            "TRIPLEPOINT_SECRET_KEY": secrets.token_hex(32),
            "TRIPLEPOINT_HOST": "lab.example",
            "TRIPLEPOINT_TIME_ZONE": "Europe/Berlin",
        }

    def _here(self, text):
        text = re.sub(r"\$\{(\w+):-\}", "", text)
        text = re.sub(r"\$\{(\w+):\?\}", lambda match: self.variables[match[1]], text)
        for there, here in {
            "postgres:5432/triplepoint": f"127.0.0.1:{self.database.port}/{self.name}",
            "redis:6379": f"127.0.0.1:{self.broker.port}",
        }.items():
            text = text.replace(there, here)
        return {"0.0.0.0": "127.0.0.1", "8000": str(self.port)}.get(text, text)

    def environment(self, name):
        volumes = dict(each.split(":")[::-1] for each in SERVICES[name].get("volumes", []))
        found = {key: self._here(text) for key, text in SERVICES[name]["environment"].items()}
        for key in (each for each in found if found[each].startswith("/")):
            found[key] = str(self.folder / volumes.get(found[key], name + found[key]))
        return environment(self.folder) | found | self.settings | {"PYTHONUNBUFFERED": "1"}

    def command(self, words):
        assert words[0] == "triplepoint"
        return command(*map(self._here, words[1:]))

    def run(self, name, *arguments, **options):
        """As `docker compose run` does."""
        options |= {"env": self.environment(name), "cwd": ROOT, "capture_output": True}
        return subprocess.run(
            arguments or self.command(SERVICES[name]["command"]), text=True, **options
        )

    def start(self, name):
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                self.command(SERVICES[name]["command"]),
                env=self.environment(name),
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def kill(self, name):
        process = self.processes.pop(name)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def keep_running(self):
        """As `restart: unless-stopped` does."""
        for name in PARTS:
            if name in self.processes and self.processes[name].poll() is not None:
                self.kill(name)
            if name not in self.processes:
                self.start(name)

    def is_healthy(self, name):
        kind, *words = SERVICES[name]["healthcheck"]["test"]
        return kind == "CMD" and self.run(name, *self.command(words)).returncode == 0

    def query(self, statement):
        return self.database.query(statement, self.name)

    @property
    def logs(self):
        return "".join(each.read_text() for each in self.folder.glob("*.log"))

    def request(self, method, path, headers=None, **options):
        """As it would come from the proxy that ends TLS."""
        proxied = {"Host": "lab.example", "X-Forwarded-Proto": "https"}
        with requests.Session() as session:
            session.trust_env = False
            return session.request(
                method,
                f"http://127.0.0.1:{self.port}{path}",
                headers=proxied | (headers or {}),
                timeout=PATIENCE_S,
                allow_redirects=False,
                **options,
            )

    def wait_until_healthy(self):
        def answers():
            with suppress(requests.RequestException):
                return self.request("GET", "/health").ok

        wait_for(answers, "/health")
