// Findings about who can reach whom.

import { listed } from "../../base/wording.ts";
import { sampleBefore } from "../history/samples.ts";
import { joinedAtSlot, type Snapshot } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { branchesOf, forkFindings } from "./fork.ts";
import { command, healAdvice, listGroups, named, subject } from "./phrases.ts";
import { errorIf, isLagging } from "./severity.ts";

/** Slots that a node gets to find peers, after genesis, its start or its resume. */
const SETTLING_SLOTS = 4;
const KNOWN_PEERS_SLOTS = 8;
/** Gossipsub keeps a peer that has left out of its mesh for 60 s. */
const MESH_BACKOFF_MS = 60_000;
const CHECK_PORTS = "Check that the addresses in nodes.yaml are right and that their UDP ports are open.";

export function peerFindings(snapshot: Snapshot): Finding[] {
  return [...partitions(snapshot), ...nodesWithoutPeers(snapshot), ...nodesWithoutMesh(snapshot)];
}

/** On a loaded machine a round may end before a node's metrics come. Its last count then still holds for a while. */
function peersOf({ at, network }: Snapshot, { reading, past }: Observed): number | undefined {
  const last = past.figures.at(-1);
  const isRecent = last && at - last.at <= KNOWN_PEERS_SLOTS * network.secondsPerSlot * 1000;
  return reading?.gauges?.peers ?? (isRecent ? last.peers : undefined);
}

function partitions(snapshot: Snapshot): Finding[] {
  const { network, nodes, quorum } = snapshot;
  const made = network.partition?.map((names) => nodes.filter(({ node }) => names.includes(node.name))) ?? [];
  const groups = made.length > 0 ? made : groupsCutOff(snapshot);
  const sizes = groups.map((group) => group.flatMap(({ node }) => node.validators).length);
  return findingAbout(groups.flat(), "partitioned", errorIf(isLagging(snapshot)), {
    cause: `The network is partitioned (${listGroups(groups.map(named))})${made.length > 0 ? "" : ": no node has more peers than its own group"}. The groups have ${listed(sizes)} validators, and ${quorum.needed} are needed.`,
    fix:
      made.length > 0
        ? healAdvice()
        : "spin-node did not cause this. Check the firewalls and routes between the groups.",
  });
}

/** A partition that spin-node did not make shows as a fork whose sides have no peers but each other. */
function groupsCutOff(snapshot: Snapshot): Observed[][] {
  const groups = branchesOf(snapshot, "head").map(({ nodes }) => nodes);
  const isCutOff = (group: readonly Observed[]): boolean =>
    group.every((observed) => (peersOf(snapshot, observed) ?? group.length) < group.length);
  const isSplit = groups.filter((group) => group.length > 1).length > 1 && groups.every(isCutOff);
  return isSplit && forkFindings(snapshot).length > 0 ? groups : [];
}

function nodesWithoutPeers(snapshot: Snapshot): Finding[] {
  const online = snapshot.nodes.filter(({ chain }) => chain);
  if (online.length < 2) return [];
  const isSettled = (observed: Observed): boolean => snapshot.slot - joinedAtSlot(snapshot, observed) >= SETTLING_SLOTS;
  const nodes = online.filter((observed) => peersOf(snapshot, observed) === 0 && isSettled(observed));
  return findingAbout(nodes, "no-peers", "warning", {
    cause: `${subject(nodes, "has", "have")} no peers.`,
    fix: snapshot.network.partition?.length ? healAdvice() : CHECK_PORTS,
  });
}

function nodesWithoutMesh(snapshot: Snapshot): Finding[] {
  const slotMs = snapshot.network.secondsPerSlot * 1000;
  const nodes = snapshot.nodes.filter((observed) => {
    const { chain, reading, past } = observed;
    const isSettled = (snapshot.slot - joinedAtSlot(snapshot, observed)) * slotMs > MESH_BACKOFF_MS;
    const wasEmpty = sampleBefore(past.figures, SETTLING_SLOTS * slotMs)?.meshPeers === 0;
    return (
      chain &&
      reading?.gauges?.peers &&
      reading.gauges.figures.meshPeers === 0 &&
      (isSettled || wasEmpty) &&
      !snapshot.isBeforeGenesis
    );
  });
  return findingAbout(nodes, "no-peers", "warning", {
    cause: `${subject(nodes, "has", "have")} peers, but 0 in the gossip mesh, so blocks and votes arrive late or never.`,
    fix: `After a restart this lasts up to 60 s. Otherwise check that all nodes use the same gossip topics, or run ${command("restart --node", nodes)}.`,
  });
}
