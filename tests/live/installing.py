"""Triplepoint as a user installs it: into an environment that holds nothing else."""

import json
import shutil
import subprocess
import sys

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.live.server import environment
from tests.published import ROOT
from tests.tools import program


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repository(folder):
    """The URL of a repository that holds the checkout as it is now, less what git ignores."""
    git, source = program("git"), folder / "repository"
    listed = run(git, "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, source / name)
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]):
        run(git, *words, cwd=source)
    return source.as_uri()


def fresh_clone(folder):
    run(program("git"), "clone", repository(folder), folder / "clone")
    return folder / "clone"


def install_from_git(folder):
    """As docs/running.md says. pip builds the wheel, and fetches what that declares."""
    venv, url = folder / "venv", repository(folder)
    options = {"cwd": folder, "env": environment(folder)}
    run(sys.executable, "-m", "venv", venv, **options)
    tested = ("-c", ROOT / "requirements.txt")
    run(venv / "bin/pip", "install", "--no-compile", *tested, f"git+{url}", **options)
    shutil.rmtree(folder / "repository")
    return venv


def pinned():
    """Names and versions: those lines of requirements.txt that apply to this Python."""
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    return {
        canonicalize_name(pin.name): str(pin.specifier).removeprefix("==")
        for pin in pins
        if not pin.marker or pin.marker.evaluate()
    }


def assert_holds_only_what_is_pinned(venv):
    """The Dockerfile installs the pins and then Triplepoint alone, so it gets these same ones."""
    options = {"cwd": venv, "env": environment(venv)}
    listed = json.loads(run(venv / "bin/pip", "list", "--format=json", **options))
    installed = {canonicalize_name(package["name"]): package["version"] for package in listed}
    for name in ("pip", "setuptools", "triplepoint"):
        installed.pop(name, None)
    assert installed == pinned()
    path = run(venv / "bin/python", "-c", "import sys; print(*sys.path, sep='\\n')", **options)
    assert [line for line in path.splitlines() if line.startswith(str(ROOT))] == []
