"""Triplepoint as a user would install it, away from the checkout."""

import shutil
import site
import subprocess
import sys

from tests.published import ROOT
from tests.tools import program


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(folder):
    """From a git URL to a wheel, and from that into a new environment. Gives its command."""
    git, source = program("git"), folder / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".venv", ".git", "*cache*", "tests")
    )
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]):
        run(git, *words, cwd=source)
    pip, alone = (sys.executable, "-m", "pip"), ("--no-deps", "--no-index", "--no-cache-dir")
    run(*pip, "wheel", *alone, "--no-build-isolation", "-w", folder, f"git+{source.as_uri()}")
    shutil.rmtree(source)
    venv, (wheel,) = folder / "venv", folder.glob("triplepoint-*.whl")
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    run(*pip, "--python", venv / "bin/python", "install", *alone, "--no-compile", wheel)
    # The dependencies are borrowed. The checkout's own .pth file there is not followed.
    (packages,) = venv.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(site.getsitepackages()[0])
    assert str(ROOT) not in run(
        venv / "bin/python", "-c", "import sys; print(sys.path)", cwd=folder
    ).split("'")
    return str(venv / "bin/triplepoint")
