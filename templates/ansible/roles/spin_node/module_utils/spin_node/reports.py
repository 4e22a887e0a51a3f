"""What this host knows about a network's nodes, in the shape of `ProcessReport` in monitor/process-report.ts."""

from __future__ import annotations

import calendar
import contextlib
import json
import os
import time
from typing import Any, Dict

from . import containers, engine, units
from .system import each, run

Json = Dict[str, Any]

OUT_OF_MEMORY = ", out of memory"
# A kill for lack of memory and the exit are two events, at most this far apart.
OOM_WINDOW_SECONDS = 5
# systemd's ids for "main process exited" and "killed by the OOM killer".
UNIT_EXIT = "98e322203f7a4ed290d09fe03c09fe15"
UNIT_OOM = "fe6faa94e7774663a0da52717891d8ef"


def now_ms() -> int:
    return int(time.time() * 1000)


def without_none(fields: Json) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def disk_of(path: str) -> Json | None:
    try:
        disk = os.statvfs(path)
    except OSError:
        return None
    return {
        "path": path,
        "freeBytes": disk.f_bavail * disk.f_frsize,
        "totalBytes": disk.f_blocks * disk.f_frsize,
        "isOutOfInodes": disk.f_files > 0 and disk.f_ffree == 0,
    }


def container_usage(path: str) -> Json | None:
    stats = engine.call("GET", path + "/stats", query={"stream": 0, "one-shot": 1})
    memory = (stats or {}).get("memory_stats", {})
    if not memory.get("usage"):
        return None
    details = memory.get("stats", {})
    cache = details.get("total_inactive_file", details.get("inactive_file", 0))
    seconds = stats["cpu_stats"]["cpu_usage"]["total_usage"] / 1e9
    return {"at": now_ms(), "cpuSeconds": seconds, "memoryBytes": max(0, memory["usage"] - cache)}


def container_exit(service: Json, count: int) -> Json | None:
    """A restart resets the container's own exit code, so the engine's events are asked."""
    filters = json.dumps({"container": [service["id"]], "event": ["die", "oom"]})
    response = engine.stream("GET", "/events", {"since": 1, "until": time.time(), "filters": filters})
    events = [json.loads(line) for line in response.read().decode().splitlines()]
    deaths = [event for event in events if event["Action"] == "die"]
    reason = service.get("exitReason")
    if deaths and not reason:
        kills = [event["time"] for event in events if event["Action"] == "oom"]
        is_oom = any(abs(kill - deaths[-1]["time"]) < OOM_WINDOW_SECONDS for kill in kills)
        reason = "exit code " + deaths[-1]["Actor"]["Attributes"]["exitCode"] + (OUT_OF_MEMORY if is_oom else "")
    if not reason:
        return None
    lines: list[str] = []
    # The output of a container that runs again is not that of its exit.
    if service["lifecycle"] == "exited":
        containers.read_log(service, lambda _stream, line: lines.append(line.decode(errors="replace")), count)
    return {"reason": reason, "lines": lines}


def container_report(service: Json, count: int) -> Json:
    path = "/containers/" + service["id"]
    found = engine.call("GET", path + "/json")
    has_ended = found["RestartCount"] > 0 or service["lifecycle"] == "exited"
    return {
        "startedAt": 1000 * calendar.timegm(time.strptime(found["State"]["StartedAt"][:19], "%Y-%m-%dT%H:%M:%S")),
        "restarts": found["RestartCount"],
        "lastExit": container_exit(service, count) if has_ended else None,
        "usage": container_usage(path),
        "memoryLimitBytes": found["HostConfig"].get("Memory") or None,
        "cores": found["HostConfig"].get("NanoCpus", 0) / 1e9 or None,
    }


def unit_exit(service: Json, count: int) -> Json | None:
    """A restart resets the unit's own exit status, so the journal is asked."""
    matches = ["UNIT=" + service["id"], "MESSAGE_ID=" + UNIT_EXIT, "MESSAGE_ID=" + UNIT_OOM]
    shown = run("journalctl", "--quiet", "--output=json", "--lines=4", *matches)
    entries = [json.loads(line) for line in shown.splitlines()]
    exits = [entry for entry in entries if entry["MESSAGE_ID"] == UNIT_EXIT]
    if not exits:
        return None
    seconds = [int(entry["__REALTIME_TIMESTAMP"]) / 1e6 for entry in entries]
    ended = seconds[entries.index(exits[-1])]
    kills = [at for at, entry in zip(seconds, entries) if entry["MESSAGE_ID"] == UNIT_OOM]
    is_oom = any(abs(kill - ended) < OOM_WINDOW_SECONDS for kill in kills)
    kind = "exit code" if exits[-1]["EXIT_CODE"] == "exited" else "signal"
    span = [f"--since=@{ended - 10:f}", f"--until=@{ended:f}"]
    output = run("journalctl", "--quiet", "--all", "--output=cat", *span, "_SYSTEMD_UNIT=" + service["id"])
    reason = f"{kind} {exits[-1]['EXIT_STATUS']}{OUT_OF_MEMORY if is_oom else ''}"
    return {"reason": reason, "lines": output.splitlines()[-count:]}


def unit_report(service: Json, count: int) -> Json:
    shown = run("systemctl", "show", "--property=MainPID,NRestarts,ControlGroup", service["id"])
    state = dict(line.split("=", 1) for line in shown.splitlines())
    restarts = int(state["NRestarts"]) if state.get("NRestarts", "").isdigit() else None
    report: Json = {"restarts": restarts}
    with contextlib.suppress(OSError):
        report.update(process_report(state["MainPID"], state.get("ControlGroup", "")))
    if restarts or service["lifecycle"] == "exited":
        report["lastExit"] = unit_exit(service, count)
    return report


def stat_of(pid: str) -> list[bytes]:
    with open(f"/proc/{pid}/stat", "rb") as file:
        return file.read().rsplit(b")", 1)[1].split()


def process_report(main_pid: str, group: str) -> Json:
    """The unit's control group also holds what a wrapper script started."""
    ticks = os.sysconf("SC_CLK_TCK")
    pids = {main_pid}
    with contextlib.suppress(OSError), open(f"/sys/fs/cgroup{group or '/none'}/cgroup.procs", encoding="ascii") as file:
        pids.update(file.read().split())
    stats = [stat_of(pid) for pid in pids]
    with open("/proc/uptime", encoding="ascii") as file:
        uptime = float(file.read().split()[0]) - int(stat_of(main_pid)[19]) / ticks
    usage = {
        "at": now_ms(),
        "cpuSeconds": sum(int(field) for stat in stats for field in stat[11:15]) / ticks,
        "memoryBytes": sum(int(stat[21]) for stat in stats) * os.sysconf("SC_PAGE_SIZE"),
    }
    return {"startedAt": now_ms() - int(uptime * 1000), "usage": usage}


def report(job: Json) -> Json:
    result: Json = {"beganAt": now_ms()}
    services = units.find(job["root"])
    try:
        services += containers.find(job["root"])
    except ConnectionError as error:
        result["engineError"] = str(error)
    by_name = {service["name"]: service for service in services}

    def report_on(name: str) -> Json:
        machine = {"cores": os.cpu_count(), "disk": disk_of(os.path.join(job["root"], "data", name))}
        own: Json = {}
        # A service may be removed while it is being asked about.
        with contextlib.suppress(OSError):
            if name in by_name:
                read = container_report if by_name[name]["kind"] == "container" else unit_report
                own = read(by_name[name], job["lastLines"])
        return dict(without_none(machine), **without_none(own))

    nodes = dict(zip(job["names"], each(report_on, job["names"])))
    return dict(result, nodes=nodes, endedAt=now_ms())
