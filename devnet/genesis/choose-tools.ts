import { SpinNodeError } from "../../base/errors.ts";
import type { Network } from "../../config/network.ts";
import { defaultPlatformIn } from "../../config/platform.ts";
import { type KeyImage, keyImageFor } from "../../config/profiles.ts";
import type { KeyTool } from "../../genesis/keys/make/ensure.ts";
import { binaryTool } from "../../genesis/tools/binary-tool.ts";
import type { Tool } from "../../genesis/tools/tool.ts";
import type { Context } from "../context.ts";
import { type Engine, openEngine } from "../docker/engine.ts";
import { refuseUnsharedFolder, UnsharedFolderError } from "../docker/host-network.ts";
import { imageTool } from "../docker/image-tool.ts";
import { ensureImages } from "../docker/images.ts";
import type { GenesisOptions } from "../plan/start-options.ts";
import { keygenImage } from "./key-settings.ts";

const GENESIS_IMAGE = "ethpandaops/eth-beacon-genesis:pk910-leanchain";

/** Each returns `undefined` for the built-in generator. Nothing is pulled or contacted until one is called. */
export interface Tools {
  keyTool(): Promise<KeyTool | undefined>;
  genesisTool(): Promise<Tool | undefined>;
}

/** `auto` uses a tool if it is available, and says so if it is not. `docker` never falls back. */
export function chooseTools(
  context: Context,
  network: Network,
  options: Pick<GenesisOptions, "generator" | "pull">,
): Tools {
  const generator = options.generator ?? network.generator;
  const { variables, reporter, layout } = context;
  let engine: Promise<Engine> | undefined;
  const keygen = keygenImage(network, variables);
  if (variables.KEYGEN_IMAGE && !keygen) {
    reporter.warn(
      `KEYGEN_IMAGE is not used: it makes blake2s keys, and this network has ${network.keyScheme} keys. If your build needs blake2s keys, set "profile: devnet5-leanvm-b" under "config:" in ${network.file}.`,
    );
  }

  const fromImage = async (image: string | undefined, variable: string): Promise<Tool> => {
    if (!image)
      throw new SpinNodeError("image-missing", {
        reason: `No image is known to make ${network.keyScheme} keys for ${network.profile}.`,
        fix: `Name one with ${variable}.`,
      });
    engine ??= openEngine(context);
    await refuseUnsharedFolder(context, await engine);
    const platform = defaultPlatformIn(variables);
    const cause = (await ensureImages(await engine, [{ image, platform }], options.pull, context)).missing.get(image);
    if (cause)
      throw new SpinNodeError("image-missing", {
        reason: `The image ${image} is not available: ${cause}.`,
        fix: `Name another with ${variable}.`,
      });
    return imageTool(await engine, image, layout.networkDir, { platform });
  };

  const choose = async (
    product: string,
    binary: string | undefined,
    image: string | undefined,
    variable: string,
  ): Promise<Tool | undefined> => {
    if (generator === "builtin") return undefined;
    if (binary) return binaryTool(binary);
    try {
      return await fromImage(image, variable);
    } catch (error) {
      if (!(error instanceof SpinNodeError) || !["image-missing", "engine-unavailable"].includes(error.code))
        throw error;
      if (generator === "docker")
        throw new SpinNodeError(error.code, {
          reason: error.reason,
          fix: `${error.fix ?? ""} --generator builtin needs no Docker.`.trim(),
        });
      const why = image ? `${image} is not available` : "no image is known to make them";
      const engineProblem =
        error instanceof UnsharedFolderError ? "the Docker engine cannot see this folder" : "no Docker engine answers";
      reporter.info(
        `Using the built-in generator for the ${product}: ${error.code === "image-missing" ? why : engineProblem}.`,
      );
      return undefined;
    }
  };

  return {
    async keyTool() {
      const { image, dialect = "hash-sig-cli" }: Partial<KeyImage> = keygen
        ? { image: keygen, dialect: "keygen" }
        : (keyImageFor(network.profile, network.keyScheme) ?? {});
      const tool = await choose(
        "keys",
        variables.HASH_SIG_CLI_BINARY,
        variables.HASH_SIG_CLI_IMAGE || image,
        "HASH_SIG_CLI_IMAGE",
      );
      return tool && { tool, dialect };
    },
    genesisTool: () =>
      choose("genesis files", variables.PK_BINARY, variables.PK_DOCKER_IMAGE || GENESIS_IMAGE, "PK_DOCKER_IMAGE"),
  };
}
