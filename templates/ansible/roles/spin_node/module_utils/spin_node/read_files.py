"""Reads the public files that describe a deployed chain."""

import os
from typing import Any, Dict


def read_genesis_files(job: Dict[str, Any]) -> Dict[str, str]:
    texts = {}
    for name in job["names"]:
        with open(os.path.join(job["root"], "genesis", name), encoding="utf-8") as file:
            texts[name] = file.read()
    return texts
