import { expect, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";

test.each([[["validate"]], [["--node", "all", "--dry-run"]]])(
  "%j warns of images for different devnets",
  async (args) => {
    const net = await testNetwork({
      clients: { ream: 1, zeam: 1 },
      config: { secondsPerSlot: 4 },
      overrides: { ream: { image: "ream:latest-devnet5" } },
    });
    expect((await net.ok(args)).all).toContain("different devnets: devnet5 (ream_0) and devnet4 (zeam_0)");
  },
);
