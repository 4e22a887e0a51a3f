"""A network's services on this host, of either kind. They are known by label alone."""

import contextlib
import os
import shutil

from . import containers, files, units
from .system import each, locked, run

KEPT_LOG_LINES = 10000


def kind_of(service):
    return containers if service["kind"] == "container" else units


def find(root):
    """A host with only binaries needs no Docker, but an engine that is merely down still has containers."""
    try:
        found = containers.find(root)
    except ConnectionError:
        if shutil.which("dockerd"):
            raise
        found = []
    return found + units.find(root)


def log_file(root, name, stream):
    return os.path.join(root, "data", name, stream + ".log")


def keep_log(root, service):
    """A container's log goes with it. A full disk must not keep it from being removed."""
    lines = {"stdout": [], "stderr": []}
    with contextlib.suppress(OSError):
        if os.path.isdir(os.path.join(root, "data", service["name"])):
            kind_of(service).read_log(service, lambda stream, line: lines[stream].append(line + b"\n"), KEPT_LOG_LINES)
            for stream, kept in lines.items():
                files.write_file(log_file(root, service["name"], stream), kept, 0o644)


def end(root, services, wipe, grace):
    """Data goes before the containers, since on a full disk the engine cannot record a removal."""
    each(lambda service: kind_of(service).stop(service, grace), services)
    each(lambda name: files.remove(os.path.join(root, "data", name)), wipe)
    each(lambda service: keep_log(root, service), services)
    each(lambda service: kind_of(service).remove(service), services)


def heal(job):
    """Ends a partition along with its chain. Where nft does not work there is none."""
    if "heal" in job:
        with contextlib.suppress(OSError):
            run("nft", "--file", "-", stdin=job["heal"].encode())


def clear(job):
    with locked(job["root"]):
        services = [service for service in find(job["root"]) if service["name"] in job["names"]]
        end(job["root"], services, job["wipe"], job["grace"])
        heal(job)
    return [service["name"] for service in services]


def signal(job):
    services = [service for service in find(job["root"]) if service["name"] in job["names"]]
    each(lambda service: kind_of(service).signal(service, job["signal"]), services)
