"""Services that run as binaries under systemd. `containers` has the same functions."""

import glob
import json
import os
import subprocess

from .files import write_file
from .system import NETWORK_LABEL, NODE_LABEL, run

FOLDER = "/etc/systemd/system"
LABELS_LINE = "# spin-node "


def has_systemd():
    return os.path.isdir("/run/systemd/system")


def labels_by_unit():
    found = {}
    for path in glob.glob(FOLDER + "/spin-node-*.service") if has_systemd() else []:
        with open(path, encoding="utf-8") as file:
            line = file.readline()
        if line.startswith(LABELS_LINE):
            found[os.path.basename(path)] = json.loads(line[len(LABELS_LINE) :])
    return found


def find(root):
    units = {unit: labels for unit, labels in labels_by_unit().items() if labels[NETWORK_LABEL] == root}
    if not units:
        return []
    shown = run("systemctl", "show", "--property=MainPID,ExecMainCode,ExecMainStatus", *units)
    properties = [dict(line.split("=", 1) for line in block.splitlines()) for block in shown.strip().split("\n\n")]
    return [describe(unit, labels, state) for (unit, labels), state in zip(units.items(), properties)]


def describe(unit, labels, state):
    service = {"name": labels[NODE_LABEL], "kind": "unit", "id": unit, "labels": labels}
    try:
        with open("/proc/%s/stat" % state["MainPID"], "rb") as file:
            is_paused = file.read().rsplit(b")", 1)[1].split()[0] == b"T"
        return dict(service, lifecycle="paused" if is_paused else "running")
    except OSError:
        cause = "signal" if state["ExecMainCode"] in ("2", "3") else "exit code"
        return dict(service, lifecycle="exited", exitReason="%s %s" % (cause, state["ExecMainStatus"]))


def start(wanted):
    unit = wanted["unit"]
    text = "%s%s\n%s" % (LABELS_LINE, json.dumps(unit["labels"]), unit["text"])
    write_file(os.path.join(FOLDER, unit["name"]), [text.encode()], 0o600)
    run("systemctl", "enable", "--now", unit["name"])


def signal(service, name):
    run("systemctl", "kill", "--signal", {"pause": "STOP", "resume": "CONT", "kill": "KILL"}[name], service["id"])
    if name == "kill":
        stop(service, 0)


def stop(service, _grace):
    """The grace period is in the unit. systemd wakes a paused process itself."""
    run("systemctl", "disable", "--now", "--no-reload", service["id"])


def remove(service):
    os.remove(os.path.join(FOLDER, service["id"]))
    run("systemctl", "daemon-reload")


def read_log(service, emit, tail=None, follow=False, since=0):
    """The journal keeps both streams as one, and goes on across restarts of the unit."""
    began = max(since, os.path.getmtime(os.path.join(FOLDER, service["id"])))
    command = ["journalctl", "--quiet", "--all", "--output=cat", "--since=@%f" % began, "_SYSTEMD_UNIT=" + service["id"]]
    command += ["--lines=%s" % ("all" if tail is None else tail)] + (["--follow"] if follow else [])
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as journal:
        for line in journal.stdout:
            emit("stdout", line.rstrip(b"\n"))
