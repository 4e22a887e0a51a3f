"""Loads the role's package from the JSON line on stdin, and serves that line's request. Nothing touches the disk."""

import importlib
import importlib.util
import json
import sys

message = json.loads(sys.stdin.buffer.readline().decode())


class Loader:
    def find_spec(self, name, _path, _target=None):
        if name.split(".")[0] == "spin_node":
            return importlib.util.spec_from_loader(name, self, is_package="." not in name)
        return None

    def create_module(self, _spec):
        return None

    def exec_module(self, module):
        file = (module.__name__.partition(".")[2] or "__init__") + ".py"
        exec(compile(message["sources"][file], file, "exec"), module.__dict__)


sys.meta_path.insert(0, Loader())
importlib.import_module("spin_node.direct").serve(message["request"], message["job"])
