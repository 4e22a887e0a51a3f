"""The Docker Engine API, so that a container is made from the very request that a local start sends."""

import http.client
import json
import socket
from urllib.parse import urlencode

SOCKET = "/var/run/docker.sock"


class Connection(http.client.HTTPConnection):
    def connect(self):
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(self.timeout)
        self.sock.connect(SOCKET)


def stream(method, path, query=None, body=None, ignore=(), timeout=120):
    """Gives the open response, or None for a status in `ignore`."""
    connection = Connection("docker", timeout=timeout)
    text = None if body is None else json.dumps(body)
    try:
        connection.request(method, path + "?" + urlencode(query or {}), text, {"Content-Type": "application/json"})
        response = connection.getresponse()
    except (OSError, http.client.HTTPException) as error:
        raise ConnectionError("no Docker engine answers at %s (%s)" % (SOCKET, getattr(error, "strerror", None) or error))
    if response.status in ignore:
        return None
    if response.status >= 400:
        raise OSError("Docker refused: " + json.loads(response.read().decode())["message"])
    return response


def call(method, path, **options):
    response = stream(method, path, **options)
    text = response.read().decode() if response else ""
    return json.loads(text) if text else None


def inspect_image(name):
    return call("GET", "/images/%s/json" % name, ignore=(400, 404))
