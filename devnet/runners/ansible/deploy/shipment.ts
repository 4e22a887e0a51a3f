import { createHash } from "node:crypto";
import { createReadStream, createWriteStream, mkdtempSync, readFileSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { pipeline } from "node:stream/promises";
import { findExecutable } from "../../../../base/executable.ts";
import { CONFIG_FILE, KEYS_FOLDER, nodeKeyFile } from "../../../../config/file-names.ts";
import { renderResolvedConfig } from "../../../../config/render/resolved-config.ts";
import { GENESIS_FILES } from "../../../../genesis/files/names.ts";
import type { FileChanges } from "../../../../genesis/files/swap.ts";
import type { Context } from "../../../context.ts";
import { ownConfigFolder, type PlannedNode } from "../../../plan/plan.ts";
import type { Resolved } from "../../../plan/resolve.ts";
import { type BinarySpec, isBinary, namesOf } from "../../../plan/service.ts";
import { filesIn, isKeyFileOf, isSecret, isTooLargeToCopy } from "../../shared/node-files.ts";
import type { HostFacts } from "../hosts/host-facts.ts";

/** A file that a host must have. It comes inline, as a range of the parcel, or not at all when the host has it. */
export interface ShippedFile {
  /** Inside the network's folder there. */
  readonly path: string;
  readonly sha256: string;
  readonly mode: number;
  /** The nodes that must be able to read it, whatever user they run as. */
  readonly readers: readonly string[];
  readonly base64?: string;
  readonly offset?: number;
  readonly size?: number;
}

/** A large file. It is copied to the host before the genesis time is set. */
export interface LargeFile extends ShippedFile {
  readonly source: string;
}

/** Returns a function that hashes each file once. */
export function fileHasher(): (file: string) => Promise<string> {
  const digests = new Map<string, Promise<string>>();
  const hash = async (file: string): Promise<string> => {
    const digest = createHash("sha256");
    await pipeline(createReadStream(file), digest);
    return digest.digest("hex");
  };
  return (file) => digests.get(file) ?? (digests.set(file, hash(file)).get(file) as Promise<string>);
}

export function localBinaryOf({ variables }: Context, { program, cwd }: BinarySpec): string | undefined {
  return findExecutable(program.command, variables.PATH, cwd);
}

/** The signing keys and the binaries of these nodes only. Files that the host lacks get an offset in the parcel. */
export async function largeFilesFor(
  context: Context,
  plan: readonly PlannedNode[],
  facts: HostFacts,
  hashOf: (file: string) => Promise<string>,
): Promise<LargeFile[]> {
  const largeFiles: LargeFile[] = [];
  let offset = 0;
  const add = async (source: string, path: string, mode: number, readers: readonly string[]): Promise<void> => {
    const [sha256, { size }] = [await hashOf(source), statSync(source)];
    const isThere = facts.files[path] === sha256;
    largeFiles.push({ source, path, sha256, mode, readers, ...(!isThere && { offset, size }) });
    if (!isThere) offset += size;
  };
  const keysDir = join(context.layout.genesisDir, KEYS_FOLDER);
  for (const file of filesIn(keysDir)) {
    const readers = namesOf(plan.filter((planned) => isKeyFileOf(planned, file)));
    const path = posix.join("genesis", KEYS_FOLDER, file);
    if (readers.length > 0) await add(join(keysDir, file), path, isSecret(file) ? 0o600 : 0o644, readers);
  }
  const binaries = plan.flatMap(({ name, spec }) =>
    isBinary(spec) ? [{ name, file: localBinaryOf(context, spec) }] : [],
  );
  for (const source of new Set(binaries.flatMap(({ file }) => file ?? []))) {
    // Named for its content, so that a new build is a change and never replaces a program that runs.
    const path = posix.join("bin", (await hashOf(source)).slice(0, 12), basename(source));
    await add(source, path, 0o755, namesOf(binaries.filter(({ file }) => file === source)));
  }
  return largeFiles;
}

/** Joins the files that the host lacks into one file, the parcel, so that they take one transfer. */
export async function packParcel(scratch: string, largeFiles: readonly LargeFile[]): Promise<string | undefined> {
  const lacking = largeFiles.filter(({ offset }) => offset !== undefined);
  if (lacking.length === 0) return undefined;
  const parcel = join(mkdtempSync(join(scratch, "parcel-")), ".parcel");
  const contents = async function* (): AsyncGenerator<Buffer> {
    for (const { source } of lacking) yield* createReadStream(source);
  };
  await pipeline(contents, createWriteStream(parcel, { mode: 0o600 }));
  return parcel;
}

/** What every host gets, by its path in `genesis/`: the genesis files, with the resolved config in place of the user's. */
export function publicFiles(
  { layout: { genesisDir } }: Context,
  { network, unlistedNodes }: Resolved,
  renamed: FileChanges = new Map(),
): Map<string, Uint8Array | string> {
  // A plugin may keep files of its own there. A copy of the config, or a private file, may hold a credential.
  const isPublic = (file: string): boolean =>
    (GENESIS_FILES as readonly string[]).includes(file) ||
    (!isSecret(file) &&
      !isTooLargeToCopy(genesisDir, file) &&
      !file.includes("validator-config") &&
      join(genesisDir, file) !== network.file &&
      (statSync(join(genesisDir, file)).mode & 0o004) !== 0);
  const files: [string, Uint8Array | string][] = filesIn(genesisDir)
    .filter(isPublic)
    .map((file) => [file, renamed.get(file)?.content ?? readFileSync(join(genesisDir, file))]);
  files.push([CONFIG_FILE, renderResolvedConfig(network)]);
  const folders = [".", ...unlistedNodes.map(ownConfigFolder)];
  return new Map(folders.flatMap((folder) => files.map(([file, content]) => [posix.join(folder, file), content])));
}

/** The public files, and the p2p keys of these nodes alone. */
export function smallFilesFor(
  plan: readonly PlannedNode[],
  shared: ReadonlyMap<string, Uint8Array | string>,
  facts: HostFacts,
): ShippedFile[] {
  const inline = (file: string, content: Uint8Array | string, mode: number, readers: string[]): ShippedFile => {
    const path = posix.join("genesis", file);
    const sha256 = createHash("sha256").update(content).digest("hex");
    const isThere = facts.files[path] === sha256;
    return { path, sha256, mode, readers, ...(!isThere && { base64: Buffer.from(content).toString("base64") }) };
  };
  return [
    ...[...shared].map(([file, content]) => inline(file, content, 0o644, [])),
    ...plan.map(({ name, node }) => inline(nodeKeyFile(name), `${node.privkey}\n`, 0o600, [name])),
  ];
}
