"""Pulls and builds through the docker command, which brings the host's own registry logins along."""

import base64
import os
import re
import tempfile

from . import engine
from .files import write_file
from .system import each, run

DOCKER = ("docker", "--host", "unix://" + engine.SOCKET)


def get_images(job, is_check):
    def image_ids():
        return [(engine.inspect_image(need["image"]) or {}).get("Id") for need in job["images"]]

    before = image_ids()
    causes = [] if is_check else each(lambda need: attempt(need, job["passingFailure"]), job["images"])
    failures = {need["image"]: cause for need, cause in zip(job["images"], causes) if cause}
    result = {"changed": None in before if is_check else image_ids() != before, "outcome": {"failures": failures}}
    if any(need["isRequired"] and need["image"] in failures for need in job["images"]):
        result.update(failed=True, msg="an image cannot be had")
    return result


def attempt(need, passing_failure, retries=1):
    """Gives the cause of a failure."""
    try:
        fetch(need)
        return None
    except OSError as error:
        if retries > 0 and re.search(passing_failure, str(error), re.IGNORECASE):
            return attempt(need, passing_failure, retries - 1)
        return str(error).splitlines()[-1].replace("Error response from daemon: ", "")


def fetch(need):
    if "context" not in need:
        platform = ["--platform", need["platform"]] if "platform" in need else []
        run(*DOCKER, "pull", *platform, "--", need["image"])
        return
    os.umask(0o022)
    with tempfile.TemporaryDirectory() as folder:
        for path, content in need["context"].items():
            write_file(os.path.join(folder, path), [base64.b64decode(content)], 0o755)
        run(*DOCKER, "build", "--force-rm", "--tag", need["image"], folder)
