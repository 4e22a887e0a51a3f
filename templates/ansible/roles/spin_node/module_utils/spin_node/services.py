"""A network's services on this host, of either kind. They are known by label alone."""

import contextlib
import os
import shutil

from . import containers, data_folders, files, stopping, units
from .system import each, listening_ports, locked, run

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
    folders = [os.path.join(root, "data", name) for name in wipe]
    data_folders.check_can_empty(folders)
    were_killed = each(lambda service: stopping.stop(service, grace), services)
    each(data_folders.empty, folders)
    each(lambda service: keep_log(root, service), [service for service in services if service["name"] not in wipe])
    each(lambda service: kind_of(service).remove(service), services)
    stopping.check_gone(services, find(root) if services else [], listening_ports)
    return [service["name"] for service, was_killed in zip(services, were_killed) if was_killed]


def heal(job):
    """Ends a partition along with its chain. Where nft does not work there is none."""
    if "heal" in job:
        with contextlib.suppress(OSError):
            run("nft", "--file", "-", stdin=job["heal"].encode())


def clear(job):
    with locked(job["root"]):
        services = [service for service in find(job["root"]) if service["name"] in job["names"]]
        killed = end(job["root"], services, job["wipe"], job["grace"])
        data_folders.remove_unused(job["root"], job.get("unused", []))
        heal(job)
    return {"stopped": [service["name"] for service in services], "killed": killed}


def signal(job):
    services = [service for service in find(job["root"]) if service["name"] in job["names"]]
    each(lambda service: kind_of(service).signal(service, job["signal"]), services)
