import { importImage } from "../support/images.ts";

export const GENESIS_IMAGE = "ethpandaops/eth-beacon-genesis:pk910-leanchain";

/** A build of eth-beacon-genesis, under the name and entry point of the published image. */
export const importGenesisImage = (host, binary) =>
  importImage(host, GENESIS_IMAGE, {
    programs: { "/app/eth-genesis-state-generator": binary },
    changes: ["WORKDIR /app", 'ENTRYPOINT ["./eth-genesis-state-generator"]'],
  });
