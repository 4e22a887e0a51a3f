"""The network's folder on a host."""

import base64
import hashlib
import os
import shutil

CHUNK_BYTES = 1 << 20
PARCEL = ".parcel"
STAMP_FILE = ".genesis-root"


def chunks_of(path, offset=0, size=None):
    left = os.path.getsize(path) if size is None else size
    with open(path, "rb") as file:
        file.seek(offset)
        for chunk in iter(lambda: file.read(min(left, CHUNK_BYTES)), b""):
            left -= len(chunk)
            yield chunk


def digest_of(chunks):
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()


def write_file(path, chunks, mode):
    """Running nodes have the folder mounted, so they must never see half a file."""
    os.makedirs(os.path.dirname(path), exist_ok=True)
    draft = os.path.join(os.path.dirname(path), ".%s.draft" % os.path.basename(path))
    remove(draft)
    try:
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
            file.writelines(chunks)
        os.replace(draft, path)
    finally:
        remove(draft)


def remove(path):
    if os.path.isdir(path) and not os.path.islink(path):
        shutil.rmtree(path)
    elif os.path.lexists(path):
        os.remove(path)


def shipped_digests(root):
    paths = [
        os.path.join(folder, name)
        for top in ("genesis", "bin")
        for folder, _, names in os.walk(os.path.join(root, top))
        for name in names
    ]
    return {os.path.relpath(path, root): digest_of(chunks_of(path)) for path in paths if os.path.isfile(path)}


def data_stamps(root):
    """The genesis root of each data folder; empty for one that another launcher made."""
    data = os.path.join(root, "data")
    stamps = {name: os.path.join(data, name, STAMP_FILE) for name in (os.listdir(data) if os.path.isdir(data) else [])}
    return {name: b"".join(chunks_of(path)).decode().strip() if os.path.isfile(path) else "" for name, path in stamps.items()}


def unpack(root, file):
    """A file comes inline or as a range of the parcel. One that the host has already comes as neither."""
    path = os.path.join(root, file["path"])
    if "base64" in file:
        write_file(path, [base64.b64decode(file["base64"])], file["mode"])
    elif "offset" in file:
        write_file(path, chunks_of(os.path.join(root, PARCEL), file["offset"], file["size"]), file["mode"])


def check_parcel(root, files):
    parcel = os.path.join(root, PARCEL)
    for file in files:
        if "offset" in file and digest_of(chunks_of(parcel, file["offset"], file["size"])) != file["sha256"]:
            raise OSError("%s arrived damaged, or changed during the deploy" % file["path"])


def prepare_data(wanted, genesis_root, is_shared):
    """`is_shared`: the service runs as another user, who must be able to write there."""
    folder = wanted["dataDir"]
    os.makedirs(folder, exist_ok=True)
    if is_shared:
        os.chmod(folder, 0o777)
    for path, text in dict(wanted["files"], **{STAMP_FILE: genesis_root + "\n"}).items():
        write_file(os.path.join(folder, path), [text.encode()], 0o644)
    for path, target in wanted["links"].items():
        link = os.path.join(folder, path)
        os.makedirs(os.path.dirname(link), exist_ok=True)
        remove(link)
        os.symlink(target, link)
