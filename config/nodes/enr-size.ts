// The size of a node's EIP-778 record, counted without signing it, because signing is slow.

import type { Problems } from "../yaml/problems.ts";
import { integerBytes, recordContent } from "./enr-values.ts";
import type { Row } from "./rows.ts";

const MAX_RECORD_BYTES = 300;
const SIGNATURE_BYTES = 64;

/** Only custom fields can make a record too large. A row without validators, or with its own `enr`, gets none. */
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
  const items = [Buffer.alloc(SIGNATURE_BYTES), ...recordContent({ ...enrFields, custom }, Buffer.alloc(33))];
  return withRlpHeader(items.reduce((total, item) => total + rlpSize(item), 0));
}

function rlpSize(bytes: Buffer): number {
  return bytes.length === 1 && bytes.readUInt8() < 0x80 ? 1 : withRlpHeader(bytes.length);
}

function withRlpHeader(length: number): number {
  return 1 + (length > 55 ? integerBytes(length).length : 0) + length;
}
