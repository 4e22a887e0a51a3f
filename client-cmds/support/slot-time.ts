import { SpinNodeError } from "../../base/errors.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import type { ClientDefinition } from "../define-client.ts";
import type { LaunchRequest } from "../launch.ts";

/** Refuses a slot time that the client would ignore or reject. */
export function checkSlotTime({ slotTime, anySlotTime }: ClientDefinition, { node, network }: LaunchRequest): void {
  const { secondsPerSlot, file } = network;
  if (secondsPerSlot === DEFAULT_SECONDS_PER_SLOT || anySlotTime) return;
  if (!slotTime) {
    throw new SpinNodeError("invalid-usage", {
      reason: `${node.client} has ${DEFAULT_SECONDS_PER_SLOT}-second slots and cannot use secondsPerSlot: ${secondsPerSlot}.`,
      fix: `Remove that line from ${file}, or remove ${node.name}.`,
    });
  }
  const { minSeconds = 0 } = slotTime;
  if (secondsPerSlot < minSeconds) {
    throw new SpinNodeError("invalid-usage", {
      reason: `${node.client} needs slots of ${minSeconds} seconds or more, and cannot use secondsPerSlot: ${secondsPerSlot}.`,
      fix: `Raise that value in ${file}, or remove ${node.name}.`,
    });
  }
}
