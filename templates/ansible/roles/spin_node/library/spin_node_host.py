#!/usr/bin/python
"""One step of a deploy, for all of a host's services at once."""

DOCUMENTATION = """
module: spin_node_host
short_description: Carry out one step of a spin-node plan
description:
  - Handles all of a host's services in one call, so that a deploy does not slow down with their number.
options:
  step:
    description: What to do.
    type: str
    required: true
    choices: [images, converge, prepare]
  job:
    description: The step's input, as JSON in base64, in which Jinja finds nothing to expand.
    type: str
    required: true
"""

import base64
import json

from ansible.module_utils.basic import AnsibleModule
from ansible.module_utils.spin_node.converge import converge
from ansible.module_utils.spin_node.images import get_images
from ansible.module_utils.spin_node.prepare import prepare

STEPS = {"images": get_images, "converge": converge, "prepare": prepare}


def main():
    module = AnsibleModule(
        argument_spec={
            "step": {"type": "str", "required": True, "choices": list(STEPS)},
            "job": {"type": "str", "required": True, "no_log": True},
        },
        supports_check_mode=True,
    )
    job = json.loads(base64.b64decode(module.params["job"]).decode())
    try:
        result = STEPS[module.params["step"]](job, module.check_mode)
    except OSError as error:
        module.fail_json(msg=str(error))
    module.exit_json(**result)


if __name__ == "__main__":
    main()
