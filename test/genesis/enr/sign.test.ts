import { ENR } from "@chainsafe/enr";
import { RLP } from "@ethereumjs/rlp";
import { expect, test } from "vitest";
import { signEnr } from "../../../genesis/enr/sign.ts";
import { networkOf } from "../fixtures.ts";

const [NODE] = networkOf([{}]).nodes;
const signed = (fields, privkey = NODE.privkey) =>
  signEnr({ ...NODE, privkey, enrFields: { ip: "127.0.0.1", custom: {}, ...fields } });
const hex = (bytes) => Buffer.from(bytes).toString("hex");

test("the example of EIP-778 comes out as published", async () => {
  const text = await signed({ udp: 30303 }, "b71c71a67e1177ad4e901695e1b4b9ee17ae16c6668d313eac2f96dbcda3f291");
  expect(ENR.decodeTxt(text).nodeId).toBe("a448f24c6d18e575453db13171562b71999873db5b286df957af199ec94617f7");
  expect(text).toBe(
    "enr:-IS4QHCYrYZbAKWCBRlAy5zzaDZXJBGkcnh4MHcBFZntXNFrdvJjX04jRzjzCBOonrkTfj499SZuOh8R33Ls8RRcy5wBgmlkgnY0gmlwhH8AAAGJc2VjcDI1NmsxoQPKY0yuDUmstAHYpMa2_oxVtw0RW_QAdpzBQA8yWM0xOIN1ZHCCdl8",
  );
});

test("a record with its own sequence number verifies", async () => {
  const record = ENR.decodeTxt(await signed({ seq: 7, ip6: "2001:db8::1", quic: 9001 }));
  expect([record.seq, record.ip, record.ip6, record.quic]).toEqual([7n, "127.0.0.1", "2001:db8::1", 9001]);
});

test.each([
  ["::1:2:3:4:5:6:7", "00000001000200030004000500060007"],
  ["1:2:3:4:5:6:7::", "00010002000300040005000600070000"],
  ["::", "0".repeat(32)],
  ["a:0:0:b::", "000a00000000000b0000000000000000"],
  ["::FFFF:192.0.2.1", "00000000000000000000ffffc0000201"],
])("the address %s keeps its groups", async (ip6, bytes) => {
  expect(hex(ENR.decodeTxt(await signed({ ip6 })).kvs.get("ip6"))).toBe(bytes);
});

test("keys are in byte order, and values in their shortest form", async () => {
  const custom = { ip_x: "0x00ff", Zed: "256", zero: "0", word: "true", big: "18446744073709551616" };
  const text = await signed({ ip6: "::1", tcp: 80, custom });
  const [, , ...pairs] = RLP.decode(Buffer.from(text.slice(4), "base64url"));
  const keys = pairs.filter((_, i) => i % 2 === 0).map((key) => Buffer.from(key).toString());
  expect(keys).toEqual(["Zed", "big", "id", "ip", "ip6", "ip_x", "secp256k1", "tcp", "word", "zero"]);
  const values = Object.fromEntries([...ENR.decodeTxt(text).kvs].map(([key, value]) => [key, hex(value)]));
  expect(values).toMatchObject({
    ip_x: "00ff",
    Zed: "0100",
    zero: "",
    word: hex("true"),
    big: hex(custom.big),
    tcp: "50",
  });
});
