import { SpinNodeError } from "../../base/errors.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import type { Client } from "../launch.ts";
import { type ModuleDefinition, moduleClient } from "../support/module-client.ts";
import { withOverrides } from "../support/overrides.ts";
import { checkSlotTime } from "../support/slot-time.ts";
import { editedClient } from "./edited-client.ts";
import { readPlugin } from "./read-plugin.ts";
import { usesModuleArguments } from "./shipped-script.ts";
import { sourceScript } from "./source-script.ts";

/** A lean-quickstart `<client>-cmd.sh`. It inherits the declarations of the built-in module that it replaces. */
export async function shellClient(name: string, file: string, builtIn?: ModuleDefinition): Promise<Client> {
  const source = readPlugin(file);
  if (source.includes("\r\n")) {
    const reason = `${file}: it has CRLF line ends, which bash cannot read.`;
    throw new SpinNodeError("invalid-plugin", { reason, fix: "Save it with LF." });
  }
  if (usesModuleArguments(source)) {
    if (builtIn) return editedClient(builtIn, file);
    throw new SpinNodeError("invalid-plugin", {
      reason: `${file}: it uses the arguments of a built-in module, but there is no built-in client "${name}".`,
      fix: "Write the client's arguments in place of $module_docker_args and $module_binary_args.",
    });
  }
  const readsSlotTime = source.includes("secondsPerSlot");
  return {
    ...moduleClient(builtIn ?? { name, args: () => [] }, { origin: file, overridesBuiltIn: builtIn !== undefined }),
    async launch(request) {
      if (builtIn && !readsSlotTime) checkSlotTime(builtIn, request);
      const launch = await sourceScript(file, request);
      const { secondsPerSlot } = request.network;
      const mayIgnoreSlotTime = secondsPerSlot !== DEFAULT_SECONDS_PER_SLOT && !readsSlotTime && !builtIn;
      const warning = `${file} does not read $secondsPerSlot. Unless its client finds the slot time itself, it will not keep ${secondsPerSlot}-second slots.`;
      const warnings = [...launch.warnings, ...(mayIgnoreSlotTime ? [warning] : [])];
      return withOverrides({ ...launch, warnings }, request);
    },
  };
}
