"""Tells spin-node what each host is doing: one JSON line for each event, on file descriptor 3."""

import json
import os

from ansible.plugins.callback import CallbackBase

RESULT_FIELDS = ("changed", "msg", "stdout", "stderr", "module_stderr", "outcome")


class CallbackModule(CallbackBase):
    CALLBACK_VERSION = 2.0
    CALLBACK_TYPE = "notification"
    CALLBACK_NAME = "spin_node_events"
    CALLBACK_NEEDS_ENABLED = True

    def __init__(self):
        super().__init__()
        self._events = os.fdopen(3, "w", buffering=1, closefd=False)

    def _send(self, event, host, task, **fields):
        self._events.write(json.dumps(dict(fields, event=event, host=host.get_name(), task=task.name)) + "\n")

    def _send_result(self, event, result):
        # The public names exist from ansible-core 2.19, and 2.23 deprecates the others.
        prefix = "" if hasattr(result, "result") else "_"
        host, task, fields = (getattr(result, prefix + name) for name in ("host", "task", "result"))
        self._send(event, host, task, **{name: fields.get(name) for name in RESULT_FIELDS})

    def v2_runner_on_start(self, host, task):
        self._send("start", host, task)

    def v2_runner_on_ok(self, result):
        self._send_result("ok", result)

    def v2_runner_on_failed(self, result, ignore_errors=False):
        self._send_result("failed", result)

    def v2_runner_on_unreachable(self, result):
        self._send_result("unreachable", result)
