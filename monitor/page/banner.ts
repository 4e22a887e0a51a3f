import { plural } from "../../base/wording.ts";
import type { PageNetwork } from "../page-contract.ts";
import { isOnline, type NetworkHealth, type Status } from "../status.ts";
import { byId, type Child, html, show, svg } from "./dom.ts";
import { faviconUrl, icon, type Tone } from "./icons.ts";
import { known, slotLink } from "./parts.ts";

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

export function showBanner(network: PageNetwork): void {
  const { name, nodes, live, slot, secondsPerSlot } = network;
  const count = plural(nodes.length, "node");
  if (live)
    showHeadline(
      TONES[live.verdict],
      live.verdict,
      `${name} · ${live.status.nodes.filter(isOnline).length} of ${count} online`,
    );
  else showHeadline("idle", "Finished run", `${name} · ${count} · from its stored timeline`);
  const checkpoint = (label: string, at: number | null): HTMLElement => {
    const age =
      at !== null && slot > at ? `${plural(slot - at, "slot")} ${live ? "ago" : "before"}` : live ? "now" : "";
    return figure(label, at ? slotLink(at) : known(at), age);
  };
  show(
    byId("figures"),
    figure(live ? "Slot" : "Last slot", slot ? slotLink(slot) : slot, `${secondsPerSlot} s each`),
    checkpoint("Head", network.head),
    checkpoint("Justified", network.justified),
    checkpoint("Finalized", network.finalized),
    live && live.status.quorum.total > 0 && quorumFigure(live.status),
  );
}

function figure(label: string, value: Child, ...note: Child[]): HTMLElement {
  return html(
    "div",
    {},
    html("dt", {}, label),
    html("dd", { class: "value" }, value),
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
