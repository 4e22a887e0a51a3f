"""What a start must know of a host before it changes anything."""

import os
import shutil
import sys

from . import engine, files, services, units
from .system import NETWORK_LABEL, each, listening_ports, locked


def survey(job):
    root = job["root"]
    with locked(root):
        return {
            "machineId": machine_id(),
            "processor": os.uname().machine,
            "python": sys.executable,
            "needsSudo": "SUDO_UID" in os.environ,
            "hasSystemd": units.has_systemd(),
            "freeBytes": free_bytes(root),
            "entries": os.listdir(root) if os.path.isdir(root) else [],
            "files": files.shipped_digests(root) if job["withFiles"] else {},
            "stamps": files.data_stamps(root),
            "services": services.find(root),
            "ports": listening_ports(),
            "docker": docker_facts(),
            "units": {unit: labels[NETWORK_LABEL] for unit, labels in units.labels_by_unit().items()},
        }


def machine_id():
    """Cloned servers share /etc/machine-id, and system containers share a boot."""
    with open("/proc/sys/kernel/random/boot_id") as file:
        return file.read().strip() + os.readlink("/proc/self/ns/net")


def free_bytes(path):
    if not os.path.exists(path):
        return free_bytes(os.path.dirname(path))
    return shutil.disk_usage(path).free


def docker_facts():
    try:
        containers = engine.call("GET", "/containers/json", query={"all": 1})
    except ConnectionError:
        return None
    return {
        "owners": {
            name.lstrip("/"): (container["Labels"] or {}).get(NETWORK_LABEL, "")
            for container in containers
            for name in container["Names"] or []
        },
        "images": each(image_facts, engine.call("GET", "/images/json")),
    }


def image_facts(image):
    facts = {"Id": image["Id"], "RepoTags": image["RepoTags"] or [], "RepoDigests": image["RepoDigests"] or []}
    # The containerd image store lists an image's id as its digest. Only an inspection says where the image came from.
    if any(digest.endswith("@" + image["Id"]) for digest in facts["RepoDigests"]):
        facts["Identity"] = (engine.inspect_image(image["Id"]) or {}).get("Identity")
    return facts
