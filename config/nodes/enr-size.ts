// The size of a node's EIP-778 record, counted without signing it: the signer's packages take 200 ms to load.
// A property test holds this file to genesis/enr/sign.ts.
import type { Problems } from "../yaml/problems.ts";
import { integerBytes, recordValues } from "./enr-values.ts";
import type { Row } from "./rows.ts";

const MAX_RECORD_BYTES = 300;
const SIGNATURE_BYTES = 64;

/** Only further fields can make a record too large. A row without validators, or with its own `enr`, gets none. */
export function checkRecordSizes(rows: readonly Row[], problems: Problems): void {
  for (const row of rows) {
    const extras = Object.keys(row.custom);
    const bytes = extras.length > 0 && row.count > 0 && row.enr === undefined ? recordSize(row) : 0;
    if (bytes <= MAX_RECORD_BYTES) continue;
    problems.error(
      ["validators", row.index, "enrFields"],
      `validators[${row.index}].enrFields make a node record of ${bytes} bytes, and the limit is ${MAX_RECORD_BYTES}. Remove or shorten a field.`,
    );
  }
}

export function recordSize({ enrFields, custom }: Pick<Row, "enrFields" | "custom">): number {
  const { ip, ip6, seq } = enrFields;

  const values: Record<string, Buffer> = {
    ...recordValues({ ...enrFields, custom }),
    ...(ip && { ip: Buffer.alloc(4) }),
    ...(ip6 && { ip6: Buffer.alloc(16) }),
    id: Buffer.from("v4"),
    secp256k1: Buffer.alloc(33),
  };
  const pairs = Object.entries(values).flatMap(([key, value]) => [Buffer.from(key), value]);
  const items = [Buffer.alloc(SIGNATURE_BYTES), integerBytes(seq || 1), ...pairs];
  return withRlpHeader(items.reduce((total, item) => total + rlpSize(item), 0));
}

function rlpSize(bytes: Buffer): number {
  return bytes.length === 1 && bytes.readUInt8() < 0x80 ? 1 : withRlpHeader(bytes.length);
}

function withRlpHeader(length: number): number {
  return 1 + (length > 55 ? integerBytes(length).length : 0) + length;
}
