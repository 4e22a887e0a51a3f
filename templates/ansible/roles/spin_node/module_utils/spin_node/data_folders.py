"""Empties the data folders of nodes. A folder in use stays, because it may be a link or a mount."""

import os
from typing import Iterable, List

MARKER_FILE = ".genesis-root"


def entries_of(folder: str) -> List[str]:
    names = os.listdir(folder) if os.path.isdir(folder) else []
    return [os.path.join(folder, name) for name in names if name != "lost+found"]


def check_can_empty(folders: Iterable[str]) -> None:
    """A link or a mount may lead anywhere, so its name does not prove that it holds a node's data."""
    for folder in folders:
        is_elsewhere = os.path.islink(folder) or os.path.ismount(folder)
        if is_elsewhere and entries_of(folder) and not os.path.isfile(os.path.join(folder, MARKER_FILE)):
            raise OSError(f"{folder} is a link or a mount, and holds files that spin-node did not write. Empty it")


def empty(folder: str) -> None:
    """Links inside the folder are removed and not followed. Mounts inside it stay, empty."""
    for path in entries_of(folder):
        if os.path.islink(path) or not os.path.isdir(path):
            os.remove(path)
            continue
        empty(path)
        if not os.path.ismount(path) and not os.listdir(path):
            os.rmdir(path)


def remove_unused(root: str, names: Iterable[str]) -> None:
    """Removes the empty folders of nodes that do not start again. A link or a mount is the operator's, and stays."""
    for folder in (os.path.join(root, "data", name) for name in names):
        if os.path.isdir(folder) and not (os.path.islink(folder) or os.path.ismount(folder) or os.listdir(folder)):
            os.rmdir(folder)
