// Text only ever becomes a text node, so nothing that a node says can turn into markup.
export type Child = Node | string | number | false | undefined;
type Attributes = Readonly<Record<string, string | number>>;

function fill<T extends Element>(element: T, attributes: Attributes, children: readonly Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) {
    if (child !== false && child !== undefined) element.append(typeof child === "number" ? String(child) : child);
  }
  return element;
}

export function html(tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}`);
  return element;
}

/** Changes elements in place, so that a link keeps the focus, and a command being selected for copying stays selected. */
export function show(parent: Element, ...children: Child[]): void {
  const wanted = [...fill(document.createElement("div"), {}, children).childNodes];
  for (const [index, child] of wanted.entries()) {
    const current = parent.childNodes[index];
    if (!current) parent.append(child);
    else if (current.isEqualNode(child)) continue;
    else if (current instanceof Element && child instanceof Element && current.tagName === child.tagName) {
      for (const name of current.getAttributeNames()) if (!child.hasAttribute(name)) current.removeAttribute(name);
      for (const { name, value } of child.attributes) current.setAttribute(name, value);
      show(current, ...child.childNodes);
    } else current.replaceWith(child);
  }
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/** A list that rolls on would move another link under the keyboard's focus, so it waits while it has the focus. */
export function showUnlessFocused(parent: Element, ...children: Child[]): void {
  if (!parent.querySelector(":focus-visible")) show(parent, ...children);
}

/** The page's unit of length in pixels. It grows with the screen. */
export function rem(): number {
  return Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
}

export function clipped(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}
