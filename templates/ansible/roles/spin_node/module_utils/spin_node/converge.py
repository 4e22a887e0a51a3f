"""Makes the host run what the plan says, and leaves alone what runs that way already."""

import os
import time

from . import containers, data_folders, engine, files, services, units
from .system import FINGERPRINT_LABEL, each, locked


def converge(job, is_check):
    root = job["root"]
    os.umask(0o022)
    if not is_check:
        # Closed, since some files inside must be readable by containers of other users.
        os.makedirs(root, exist_ok=True)
        os.chmod(root, 0o700)
    with locked(root):
        found = services.find(root)
        images = {name: engine.inspect_image(name) for name in {image_of(wanted) for wanted in job["services"]} if name}
        starting = [wanted for wanted in job["services"] if not is_current(wanted, found, images, job["wipe"])]
        names = [wanted["name"] for wanted in starting]
        ending = [service for service in found if service["name"] in names + job["remove"]]
        written = [file["path"] for file in job["files"] if "base64" in file or "offset" in file]
        refused, killed = ({}, []) if is_check else apply(job, starting, ending, images)
    outcome = {
        "started": [name for name in names if name not in refused],
        "removed": [service["name"] for service in ending if service["name"] not in names],
        "written": written,
        "refused": refused,
        "killed": killed,
        "images": {name: {"Id": image["Id"], "RepoDigests": image["RepoDigests"]} for name, image in images.items() if image},
    }
    return {"changed": bool(starting or ending or written or job["discard"] or job["wipe"]), "outcome": outcome}


def image_of(wanted):
    return wanted["container"]["config"]["Image"] if "container" in wanted else None


def is_current(wanted, found, images, wiped):
    image_id = (images.get(image_of(wanted)) or {}).get("Id")
    return not (wanted["isForced"] or wanted["name"] in wiped) and any(
        service["name"] == wanted["name"]
        and service["lifecycle"] == "running"
        and service["labels"].get(FINGERPRINT_LABEL) == wanted["fingerprint"]
        and service.get("imageId") == image_id
        for service in found
    )


def runs_as_stranger(wanted, images):
    image = images.get(image_of(wanted))
    user = image and (wanted["container"]["config"].get("User") or (image.get("Config") or {}).get("User"))
    return (user or "").split(":")[0] not in ("", "0", "root")


def apply(job, starting, ending, images):
    """Gives the reason for each service that did not start."""
    root = job["root"]
    strangers = {wanted["name"] for wanted in job["services"] if runs_as_stranger(wanted, images)}
    files.check_parcel(root, job["files"])
    killed = services.end(root, ending, job["wipe"], job["grace"])
    data_folders.remove_unused(root, set(job["wipe"]) - {wanted["name"] for wanted in starting})
    time.sleep(job["rejoinSeconds"])
    services.heal(job)
    for path in job["discard"]:
        files.remove(os.path.join(root, path))
    for file in job["files"]:
        files.unpack(root, file)
        os.chmod(os.path.join(root, file["path"]), file["mode"] | (0o444 if strangers & set(file["readers"]) else 0))
    files.remove(os.path.join(root, files.PARCEL))

    refused = {}

    def start(wanted):
        try:
            files.prepare_data(wanted, job["genesisRoot"], wanted["name"] in strangers)
            (containers if "container" in wanted else units).start(wanted)
        except OSError as error:
            refused[wanted["name"]] = str(error)

    for role in ("node", "sidecar"):
        each(start, [wanted for wanted in starting if wanted["role"] == role])
    return refused, killed
