"""Carry out the Dockerfile without Docker: as an unprivileged user, on a clean copy, in a temporary folder.

Run as root, with a Python that other users can read. It stands in for the base image's.
"""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from string import Template

REPOSITORY = Path(__file__).resolve().parents[1]
USER = 10001
PACKAGING_ONLY = {"FROM", "USER", "VOLUME", "EXPOSE"}


def instructions(root):
    text = (REPOSITORY / "Dockerfile").read_text().replace("\\\n", " ").replace("/opt/", f"{root}/")
    return [line.split(None, 1) for line in text.splitlines() if line.strip() and not line.startswith("#")]


def build_context():
    """The files under version control that .dockerignore lets through."""
    kept = re.findall(r"^!(.+)", (REPOSITORY / ".dockerignore").read_text(), re.MULTILINE)
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--", *kept]
    names = subprocess.check_output(listing, cwd=REPOSITORY, text=True).split("\0")
    return [name for name in names if (REPOSITORY / name).is_file()]


def copy(source, folder):
    for name in build_context() if source == "." else [source]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(REPOSITORY / name, folder / name)


def build(root, as_user):
    """Returns the commands that start the server and check its health."""
    folder, commands = root, {}
    for word, rest in instructions(root):
        if word == "ENV":
            pairs = (pair.split("=", 1) for pair in shlex.split(rest))
            as_user["env"] |= {name: Template(value).substitute(as_user["env"]) for name, value in pairs}
        elif word == "WORKDIR":
            folder = Path(rest)
            folder.mkdir()
        elif word == "COPY":
            if "--from" not in rest:
                copy(rest.split()[0], folder)
        elif word == "RUN":
            subprocess.run(rest, shell=True, check=True, cwd=folder, **as_user)
        elif word in ("CMD", "HEALTHCHECK"):
            commands[word] = json.loads(rest[rest.index("[") :])
        elif word not in PACKAGING_ONLY:
            sys.exit(f"{__file__} cannot carry out {word}")
    shutil.rmtree(folder)
    return commands["CMD"], commands["HEALTHCHECK"]


def check_pages(address):
    def fetch(path, body=None):
        request = urllib.request.Request(address + path, body, {"Content-Type": "application/json"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=120
        ) as answer:
            return answer.read()

    assert b"assets/workspace.js" in fetch("") and b"Explore" in fetch("_dash-layout")
    link = json.loads(fetch("api/edit", b"{}"))["link"]
    assert b"<svg" in fetch("api/export/brief", json.dumps({"link": link}).encode())


def main(root):
    os.umask(0o022)
    os.chown(root, USER, USER)
    passed_on = {
        name: value
        for name, value in os.environ.items()
        if re.match("PIP_|SSL_|.*_proxy|OPENBLAS_", name, re.I)
    }
    environment = passed_on | {"PATH": "/usr/bin:/bin", "HOME": "/nonexistent", "PIP_QUIET": "1"}
    as_user = {"user": USER, "group": USER, "extra_groups": [], "env": environment}
    start, health = build(root, as_user)

    # As in the container, the server can write to its volume but not to its code.
    subprocess.run(["chown", "-hR", "0:0", root / "polio"], check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    as_user["env"] |= {"POLIO_HOST": "127.0.0.1", "POLIO_PORT": str(port)}
    server = subprocess.Popen(start, cwd="/", **as_user)
    try:
        deadline = time.monotonic() + 600
        while subprocess.run(health, stderr=subprocess.DEVNULL, timeout=300, **as_user).returncode:
            if server.poll() is not None or time.monotonic() > deadline:
                sys.exit("The Dockerfile's server never became healthy.")
            time.sleep(3)
        check_pages(f"http://127.0.0.1:{port}/")
    finally:
        server.terminate()
        server.wait(60)
    print("The Dockerfile's commands install, start and serve as an unprivileged user.")


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory(prefix="polio-image-") as temporary:
        main(Path(temporary))
