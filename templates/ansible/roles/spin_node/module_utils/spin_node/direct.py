"""Requests that come straight over SSH. Unlike an Ansible module they write nothing first, so they work on a full disk."""

import collections
import contextlib
import json
import os
import shutil
import signal
import sys
import threading
import time

from . import services
from .read_files import read_genesis_files
from .survey import survey
from .system import run

# A login script may print to the same stream.
MARK = "spin-node:"
WATCH_SECONDS = 0.5
output_lock = threading.Lock()


def send(**message):
    with output_lock:
        sys.stdout.write("\n" + MARK + json.dumps(message) + "\n")
        sys.stdout.flush()


def end_with_controller():
    """Without a terminal, sshd signals nobody when its client goes; only the input ends."""
    with contextlib.suppress(PermissionError):
        os.setpgid(0, 0)

    def wait():
        while os.read(0, 1):
            pass
        os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=wait, daemon=True).start()


def watch(job):
    end_with_controller()
    while True:
        send(value=services.find(job["root"]))
        time.sleep(WATCH_SECONDS)


def logs(job):
    def emitter(name):
        return lambda stream, line: send(value={"name": name, "stream": stream, "text": line.decode(errors="replace")})

    def find():
        return [service for service in services.find(job["root"]) if service["name"] in job["names"]]

    found = find()
    for name in set(job["names"]) - {service["name"] for service in found}:
        read_kept_log(job["root"], name, emitter(name), job.get("tail"))
    if job.get("follow"):
        follow_logs(find, emitter, job.get("tail"))
    for service in found:
        services.kind_of(service).read_log(service, emitter(service["name"]), job.get("tail"))


def follow_logs(find, emitter, tail):
    """Picks a service up again after a crash or a restart."""
    end_with_controller()
    readers, read_until = {}, {}

    def read(service, first_lines):
        with contextlib.suppress(OSError):
            since = read_until.get(service["id"], 0)
            services.kind_of(service).read_log(service, emitter(service["name"]), first_lines, True, since)
        read_until[service["id"]] = time.time()

    while True:
        for service in find():
            reader = readers.get(service["id"])
            if not reader or (not reader.is_alive() and service["lifecycle"] != "exited"):
                readers[service["id"]] = threading.Thread(target=read, args=(service, tail), daemon=True)
                readers[service["id"]].start()
        tail = None
        time.sleep(WATCH_SECONDS)


def read_kept_log(root, name, emit, tail):
    for stream in ("stdout", "stderr"):
        with contextlib.suppress(FileNotFoundError), open(services.log_file(root, name, stream), "rb") as file:
            for line in collections.deque(file, tail):
                emit(stream, line.rstrip(b"\n"))


def filter_packets(job):
    if not shutil.which("nft"):
        raise OSError("nft is not installed")
    run("nft", *(["--check"] if job.get("checkOnly") else []), "--file", "-", stdin=job["rules"].encode())


def report(job):
    """Imported late: it needs Python 3.7, and the other requests do not."""
    from . import reports

    return reports.report(job)


REQUESTS = {
    "survey": survey,
    "read": read_genesis_files,
    "report": report,
    "clear": services.clear,
    "signal": services.signal,
    "watch": watch,
    "logs": logs,
    "filter": filter_packets,
}


def serve(request, job):
    try:
        send(result=REQUESTS[request](job))
    except OSError as error:
        send(error=str(error))
