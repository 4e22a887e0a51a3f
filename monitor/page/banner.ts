import { plural } from "../../base/wording.ts";
import type { PageNetwork } from "../page-contract.ts";
import { type Finding, isOnline, type NetworkHealth, type Status } from "../status.ts";
import { byId, html, show, svg } from "./dom.ts";
import { faviconUrl, icon, type Tone } from "./icons.ts";

const TONES: Readonly<Record<NetworkHealth, Tone>> = {
  Healthy: "good",
  Starting: "info",
  Degraded: "warning",
  Unhealthy: "error",
};

export function showHeadline(tone: Tone, verdict: string, subtitle: string): void {
  const banner = byId("banner");
  if (!banner.classList.contains(tone)) byId("icon").setAttribute("href", faviconUrl(tone));
  banner.className = `card ${tone}`;
  show(byId("sign"), icon(tone));
  show(byId("verdict"), verdict);
  show(byId("subtitle"), subtitle);
  document.title = `${verdict} · ${subtitle}`;
}

export function showBanner({ name, verdict, status, secondsPerSlot }: PageNetwork): void {
  const { slot, head, justified, finalized, nodes, findings } = status;
  const online = `${nodes.filter(isOnline).length} of ${plural(nodes.length, "node")} online`;
  showHeadline(TONES[verdict], verdict, `${name} · ${online}`);
  const age = (point: { slot: number }): string =>
    slot > point.slot ? `${plural(slot - point.slot, "slot")} ago` : "now";
  show(
    byId("figures"),
    figure("Slot", slot, `${secondsPerSlot} s each`),
    figure("Head", head.slot, age(head)),
    figure("Justified", justified.slot, age(justified)),
    figure("Finalized", finalized.slot, age(finalized)),
    status.quorum.total > 0 && quorumFigure(status),
  );
  show(byId("findings"), ...withoutRepeats(findings).map(findingRow));
}

function figure(label: string, value: number | string, ...note: (string | Node)[]): HTMLElement {
  return html(
    "div",
    {},
    html("dt", {}, label),
    html("dd", { class: "value" }, value.toLocaleString("en")),
    html("dd", { class: "note" }, ...note),
  );
}

function quorumFigure({ quorum: { online, needed, total } }: Status): HTMLElement {
  const share = (count: number): string => `${(100 * count) / total}%`;
  const bar = svg(
    "svg",
    { class: `quorum ${online >= needed ? "good" : "error"}`, "aria-hidden": "true" },
    svg("rect", { class: "track", y: "25%", width: "100%", height: "50%" }),
    svg("rect", { y: "25%", width: share(online), height: "50%" }),
    svg("line", { x1: share(needed), x2: share(needed), y2: "100%" }),
  );
  return figure("Validators", `${online}/${total}`, bar, `${needed} needed`);
}

/** A finding that a stall repeats as its cause is shown once, in the stall, under both codes. */
function withoutRepeats(findings: readonly Finding[]): [finding: Finding, codes: string[]][] {
  const isRepeated = ({ code, nodes }: Finding): boolean =>
    findings.some((stall) => stall.causedBy?.includes(code) && nodes.every((name) => stall.nodes.includes(name)));
  return findings.filter((one) => !isRepeated(one)).map((one) => [one, [...(one.causedBy ?? []), one.code]]);
}

function findingRow([{ severity, message }, codes]: [Finding, string[]]): HTMLElement {
  const parts = message.split("`").map((part, index) => (index % 2 === 1 ? html("code", {}, part) : part));
  return html(
    "li",
    { class: `card finding ${severity}` },
    icon(severity),
    html("p", {}, html("span", { class: "spoken" }, `${severity}: `), ...parts),
    html("span", { class: "note" }, [...new Set(codes)].join(" → ")),
  );
}
