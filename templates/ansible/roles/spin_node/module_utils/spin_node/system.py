"""Programs, threads and the host's lock. Every expected failure is an OSError."""

import contextlib
import fcntl
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

LISTENING = {"tcp": "0A", "udp": "07"}
MAX_THREADS = 16
NETWORK_LABEL = "spin-node.network"
NODE_LABEL = "spin-node.node"
FINGERPRINT_LABEL = "spin-node.fingerprint"


def run(*command, stdin=b""):
    """Gives the output, or raises with the program's own words."""
    done = subprocess.run(
        command, input=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=dict(os.environ, LC_ALL="C")
    )
    if done.returncode != 0:
        words = (done.stderr or done.stdout).decode(errors="replace").strip()
        raise OSError(words or "%s ended with code %d" % (command[0], done.returncode))
    return done.stdout.decode(errors="replace")


def listening_ports():
    ports = set()
    for protocol, state in LISTENING.items():
        for table in filter(os.path.exists, ("/proc/net/" + protocol, "/proc/net/%s6" % protocol)):
            with open(table) as file:
                rows = [line.split() for line in file][1:]
            ports.update("%d/%s" % (int(row[1].split(":")[1], 16), protocol) for row in rows if row[3] == state)
    return sorted(ports)


def each(work, items):
    """Like map, side by side."""
    with ThreadPoolExecutor(MAX_THREADS) as pool:
        return list(pool.map(work, items))


@contextlib.contextmanager
def locked(root):
    """An interrupted command's step runs on here, and the next must wait for it. This lock needs no disk space."""
    descriptor = os.open(root, os.O_RDONLY) if os.path.isdir(root) else None
    try:
        if descriptor is not None:
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        if descriptor is not None:
            os.close(descriptor)
