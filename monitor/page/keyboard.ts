import type { PageNetwork } from "../page-contract.ts";
import { byId, html, show } from "./dom.ts";
import { hrefOf } from "./parts.ts";

const field = byId("go-to") as HTMLInputElement;
let names: readonly string[] = [];

export function offerNodes({ nodes }: PageNetwork): void {
  names = nodes.map(({ name }) => name);
  show(byId("node-names"), ...names.map((value) => html("option", { value })));
}

function goTo(event: Event): void {
  event.preventDefault();
  const text = field.value.trim();
  const slot = /^\d[\d,]{0,14}$/.test(text) ? Number(text.replaceAll(",", "")) : undefined;
  if (!text) return;
  const name = names.includes(text) ? text : (names.find((each) => each.includes(text)) ?? text);
  location.hash = hrefOf(slot === undefined ? { kind: "node", name } : { kind: "slot", slot });
  field.value = "";
  field.blur();
}

/** A key follows the visible link that names it in `aria-keyshortcuts`, or puts the focus in such a field. */
function onKey(event: KeyboardEvent): void {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (target instanceof HTMLInputElement && target.type !== "checkbox") {
    if (key === "Escape") target.blur();
    return;
  }
  const element = [...document.querySelectorAll<HTMLElement>("[aria-keyshortcuts]")].find(
    (each) => each.getAttribute("aria-keyshortcuts")?.split(" ").includes(key) && each.offsetParent,
  );
  if (!element) return;
  event.preventDefault();
  if (element instanceof HTMLInputElement) element.focus();
  else element.click();
}

export function setUpKeyboard(): void {
  field.form?.addEventListener("submit", goTo);
  addEventListener("keydown", onKey);
}
