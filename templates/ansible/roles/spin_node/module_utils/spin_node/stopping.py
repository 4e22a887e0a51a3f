"""Ends services, and checks that they are gone."""

import os
import time
from typing import Any, Callable, Dict, List, Set

from . import containers, engine, units
from .system import run

Service = Dict[str, Any]

KILLED_EXIT_CODE = 137
PORTS_LABEL = "spin-node.ports"
PORT_WAIT_SECONDS = 2


def wait_until(is_done: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not is_done():
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.05)
    return True


def stop(service: Service, seconds: int) -> bool:
    """Returns whether the service had to be killed."""
    return stop_container(service, seconds) if service["kind"] == "container" else stop_unit(service, seconds)


def stop_container(service: Service, seconds: int) -> bool:
    began = time.monotonic()
    containers.stop(service, seconds)
    found = engine.call("GET", f"/containers/{service['id']}/json", ignore=(404,)) or {}
    return time.monotonic() - began >= seconds and found.get("State", {}).get("ExitCode") == KILLED_EXIT_CODE


def stop_unit(service: Service, seconds: int) -> bool:
    """The unit's own time limit is fixed when it is written, so the waiting is done here."""
    shown = run("systemctl", "show", "--property=MainPID,KillSignal", service["id"])
    state = dict(line.split("=", 1) for line in shown.splitlines())
    has_ended = True
    if state["MainPID"] != "0":
        for signal in (state["KillSignal"], "CONT"):
            send(service, signal)
        has_ended = wait_until(lambda: not os.path.exists("/proc/" + state["MainPID"]), seconds)
    if not has_ended:
        send(service, "KILL")
    units.stop(service, seconds)
    return not has_ended


def send(service: Service, signal: str) -> None:
    try:
        run("systemctl", "kill", "--signal", signal, service["id"])
    except OSError:
        # It has ended in the meantime. The checks afterwards show whether that is so.
        return


def check_gone(stopped: List[Service], remaining: List[Service], listening: Callable[[], List[str]]) -> None:
    for service in remaining:
        if any(service["id"] == other["id"] for other in stopped):
            raise OSError(f"{service['name']} is still there after it was stopped")
    for service in stopped:
        ports = set(service["labels"].get(PORTS_LABEL, "").split(","))
        if service["lifecycle"] != "exited":
            check_ports_free(service["name"], ports, listening)


def check_ports_free(name: str, ports: Set[str], listening: Callable[[], List[str]]) -> None:
    if not wait_until(lambda: ports.isdisjoint(listening()), PORT_WAIT_SECONDS):
        busy = ", ".join(sorted(ports.intersection(listening())))
        raise OSError(f"{name} has ended, but its port {busy} is still in use. `ss -tulpn` there says by what")
