"""Starts Docker, and makes ufw allow exactly the network's ports."""

import re

from . import engine
from .system import run
from .units import has_systemd


def prepare(job, is_check):
    added = run("ufw", "show", "added")
    comments = dict(re.findall(r"^ufw allow (\d+/\w+)(?: comment '(.*)')?$", added, re.MULTILINE))
    limited = re.findall(r"^ufw limit (\d+/\w+)", added, re.MULTILINE)
    ssh = [rule for rule in job["sshRules"] if rule not in comments and rule not in limited]
    opened = [rule for rule in job["rules"] if rule not in comments]
    closed = [rule for rule, comment in comments.items() if comment == job["comment"] and rule not in job["rules"]]
    status = run("ufw", "status", "verbose")

    # SSH comes first and has a comment of its own, so that no later run takes it for one of the network's ports.
    commands = [("ufw", "allow", rule, "comment", "SSH") for rule in ssh]
    commands += [("ufw", "allow", rule, "comment", job["comment"]) for rule in opened]
    commands += [("ufw", "delete", "allow", rule) for rule in closed if rule not in job["sshRules"]]
    if "deny (incoming)" not in status:
        commands += [("ufw", "default", "deny", "incoming"), ("ufw", "--force", "enable")]
    if has_systemd() and not docker_version():
        commands.insert(0, ("systemctl", "enable", "--now", "docker"))
    for command in [] if is_check else commands:
        run(*command)

    outcome = {"closed": closed, "docker": docker_version()}
    return {"changed": bool(commands), "outcome": outcome}


def docker_version():
    try:
        return engine.call("GET", "/version")["Version"]
    except ConnectionError:
        return None
