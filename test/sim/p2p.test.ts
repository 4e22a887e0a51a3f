import { createSocket } from "node:dgram";
import { once } from "node:events";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Block, bitsOf, VoteData } from "../../sim/consensus/rules.ts";
import { Fragments } from "../../sim/p2p/fragments.ts";
import { attestationsPerDatagram, Codec, MAX_DATAGRAM } from "../../sim/p2p/messages.ts";
import { openSocket } from "../../sim/p2p/socket.ts";
import { testPorts } from "../support/ports.ts";
import { addressOf, TestNetwork } from "./network.ts";

test("mangled messages of every kind never crash a node, and the network goes on", () => {
  const network = new TestNetwork().run(10).pause(3).run(10).resume(3);
  const byKind = new Map();
  for (let tick = 0; tick < 60; tick++) {
    for (const { datagram } of network.run(0.05).inFlight) byKind.set(datagram[12], datagram);
  }
  expect(byKind.size).toBe(6);
  const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 0x7f, 0xff)), { maxLength: 8 });
  const samples = fc.tuple(fc.constantFrom(...byKind.values()), edits, fc.option(fc.nat(300), { freq: 2 }));
  for (const [original, changes, length] of fc.sample(samples, { seed: 1, numRuns: 3000 })) {
    const datagram = Uint8Array.from(original);
    for (const [at, byte] of changes) datagram[12 + (at % (datagram.length - 12))] = byte;
    network.node(0).receive(datagram.subarray(0, length ?? undefined), addressOf(1));
  }
  expect(network.slotsUntilFinality()).toBeLessThan(15);
  expect(network.isSafe).toBe(true);
});

test.each([4, 1024, 4096])("the fullest block of %i validators fits in a datagram", (validatorCount) => {
  const attestation = { aggregationBits: bitsOf([validatorCount - 1]), data: VoteData.defaultValue() };
  const attestations = Array(attestationsPerDatagram(validatorCount)).fill(attestation);
  const blocks = [{ ...Block.defaultValue(), body: { attestations } }];
  expect(attestations.length).toBeGreaterThanOrEqual(12);
  const datagram = new Codec(new Uint8Array(32)).encode({ kind: "response", body: { id: 1, blocks } });
  expect(datagram.length).toBeLessThanOrEqual(MAX_DATAGRAM);
});

test("a node on loopback sends to no other address", async () => {
  const [own, other] = await testPorts(2);
  const listener = createSocket("udp4").bind(other, "127.0.0.1");
  await once(listener, "listening");
  const socket = await openSocket(`127.0.0.1:${own}`);
  onTestFinished(() => {
    listener.close();
    socket.close();
  });
  // 0.0.0.0 is not a loopback address, yet would reach the listener.
  socket.send(`0.0.0.0:${other}`, Buffer.from("forbidden"));
  socket.send(`127.0.0.1:${other}`, Buffer.from("allowed"));
  expect(String((await once(listener, "message"))[0])).toBe("allowed");
});

test("a large datagram travels in small packets, and is lost with any of them", () => {
  const [sender, receiver] = [new Fragments(), new Fragments()];
  const datagram = Buffer.from(Array.from({ length: 8000 }, (_, place) => place % 251));
  const arrive = (packets) => packets.flatMap((packet) => receiver.join(packet, "peer") ?? []);
  const [first, second] = [sender.split(datagram), sender.split(datagram)];
  expect(Math.max(...first.map(({ length }) => length))).toBeLessThan(1472);
  expect(arrive([...first.slice(0, 2), ...second.slice(2)])).toEqual([]);
  expect(arrive(first.toSpliced(3, 1))).toEqual([]);
  expect(arrive([...second, ...sender.split(Buffer.from("small"))])).toEqual([datagram, Buffer.from("small")]);
});
