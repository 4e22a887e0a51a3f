"""Services that run as containers. `units` has the same functions."""

import json
import struct

from . import engine
from .system import NETWORK_LABEL, NODE_LABEL


def find(root):
    query = {"all": 1, "filters": json.dumps({"label": ["%s=%s" % (NETWORK_LABEL, root), NODE_LABEL]})}
    return [describe(container) for container in engine.call("GET", "/containers/json", query=query)]


def describe(container):
    service = {
        "name": container["Labels"][NODE_LABEL],
        "kind": "container",
        "id": container["Id"],
        "image": container["Image"],
        "imageId": container["ImageID"],
        "labels": container["Labels"],
        "lifecycle": container["State"],
    }
    if container["State"] in ("running", "paused"):
        return service
    state = (engine.call("GET", "/containers/%s/json" % container["Id"], ignore=(404,)) or {}).get("State", {})
    if state.get("Status") == "running":
        return dict(service, lifecycle="running")
    reason = "exit code %s%s" % (state.get("ExitCode"), ", out of memory" if state.get("OOMKilled") else "")
    return dict(service, lifecycle="exited", exitReason=reason)


def post(service, verb, **options):
    engine.call("POST", "/containers/%s/%s" % (service["id"], verb), **options)


def start(wanted):
    container = wanted["container"]
    created = engine.call("POST", "/containers/create", query=container["query"], body=container["config"])
    post({"id": created["Id"]}, "start")


def signal(service, name):
    if name == "kill":
        # A kill through the engine counts as a stop by hand, so the restart policy leaves the container down.
        post(service, "kill", ignore=(404, 409))
        post(service, "wait", ignore=(404,))
    elif name == "pause" and service["lifecycle"] == "running":
        pause(service)
    elif name == "resume" and service["lifecycle"] == "paused":
        post(service, "unpause")


def pause(service, retries=4):
    """The freezer of cgroup v1 gives up on a busy machine."""
    try:
        post(service, "pause")
    except OSError as error:
        if retries == 0 or "unable to freeze" not in str(error):
            raise
        pause(service, retries - 1)


def stop(service, grace):
    if service["lifecycle"] == "paused":
        post(service, "unpause", ignore=(404, 409, 500))
    post(service, "stop", query={"t": grace}, ignore=(304, 404, 409))


def remove(service):
    engine.call("DELETE", "/containers/" + service["id"], query={"force": 1, "v": 1}, ignore=(404,))


def read_log(service, emit, tail=None, follow=False, since=0):
    query = {"stdout": 1, "stderr": 1, "follow": int(follow), "since": "%f" % since, "tail": "all" if tail is None else tail}
    response = engine.stream("GET", "/containers/%s/logs" % service["id"], query, ignore=(404, 409), timeout=None)
    unfinished = {"stdout": b"", "stderr": b""}
    while response:
        header = response.read(8)
        if len(header) < 8:
            break
        number, size = struct.unpack(">BxxxL", header)
        stream = "stderr" if number == 2 else "stdout"
        *lines, unfinished[stream] = (unfinished[stream] + response.read(size)).split(b"\n")
        for line in lines:
            emit(stream, line)
    for stream, line in unfinished.items():
        if line:
            emit(stream, line)
