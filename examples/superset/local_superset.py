"""Runs a private Superset on loopback, and talks to its REST API."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]
USER = "admin"


@dataclass
class Superset:
    url: str
    password: str
    token: str = ""

    def call(self, method: str, path: str, body: Json | None = None) -> Json:
        request = urllib.request.Request(
            f"{self.url}/api/v1/{path}",
            method=method,
            data=None if body is None else json.dumps(body).encode(),
            headers={"Content-Type": "application/json", "Authorization": f"Bearer {self.token}"},
        )
        try:
            with urllib.request.urlopen(request, timeout=120) as response:
                answer: Json = json.load(response)
                return answer
        except urllib.error.HTTPError as error:
            sys.exit(f"Superset refused {method} {path}: {error.read().decode()}")

    def create(self, kind: str, **fields: Any) -> int:
        return int(self.call("POST", f"{kind}/", fields)["id"])

    def delete_all(self, kind: str) -> None:
        for number in self.call("GET", f"{kind}/")["ids"]:
            self.call("DELETE", f"{kind}/{number}")


def superset_command(*arguments: str) -> list[str]:
    return [str(Path(sys.executable).with_name("superset")), *arguments]


def environment(home: Path) -> dict[str, str]:
    return {**os.environ, "SUPERSET_HOME": str(home), "SUPERSET_CONFIG_PATH": str(home / "superset_config.py")}


def initialize(home: Path) -> str:
    """Sets Superset up in its folder unless that was done before, and returns the password."""
    password_file = home / "password"
    if password_file.exists():
        return password_file.read_text()
    print(f"Setting up Superset in {home}; this takes a minute or two.", flush=True)
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    (home / "superset_config.py").write_text(
        f"SECRET_KEY = {secrets.token_hex(32)!r}\n"
        "# The API is called with a token, which another site cannot make a browser send.\n"
        "WTF_CSRF_ENABLED = False\n"
    )
    password = secrets.token_hex(8)
    account = ["--username", USER, "--password", password, "--firstname", "Ridewire", "--lastname", "Demo"]
    for step in (["db", "upgrade"], ["fab", "create-admin", *account, "--email", "admin@example.org"], ["init"]):
        done = subprocess.run(superset_command(*step), env=environment(home), capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"superset {step[0]} failed:\n{done.stderr}")
    password_file.write_text(password)
    return password


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(home: Path, port: int) -> Iterator[Superset]:
    if is_listening(port):
        sys.exit(f"Port {port} is in use; choose another with --port.")
    superset = Superset(f"http://127.0.0.1:{port}", initialize(home))
    command = superset_command("run", "--host", "127.0.0.1", "--port", str(port), "--with-threads")
    log_file = home / "server.log"
    with log_file.open("w") as log, subprocess.Popen(command, env=environment(home), stdout=log, stderr=log) as server:
        try:
            while not is_listening(port):
                if server.poll() is not None:
                    sys.exit(f"Superset did not start; see {log_file}")
                time.sleep(0.5)
            login = {"username": USER, "password": superset.password, "provider": "db"}
            superset.token = superset.call("POST", "security/login", login)["access_token"]
            yield superset
        finally:
            server.terminate()
