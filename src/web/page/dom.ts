// Builds elements, and brings the page up to date with them. A string only ever becomes a text node.

export type Child = Node | string | false | undefined | readonly Child[];
type Attributes = Readonly<Record<string, string | false | undefined>>;

/** The server leaves these in names, because links and buttons must give a name back as it is. */
const BIDI_MARKS = /\p{Bidi_Control}/gu;

const nodesOf = (child: Child): Node[] =>
  !child
    ? []
    : typeof child === 'string'
      ? [new Text(child.replace(BIDI_MARKS, ''))]
      : child instanceof Node
        ? [child]
        : child.flatMap(nodesOf);

/** `name` is a tag with its classes, such as `span.age`. */
export function h(name: string, attributes: Attributes, ...children: Child[]): HTMLElement {
  const [tag = '', ...classes] = name.split('.');
  const element = document.createElement(tag);
  if (classes.length > 0) element.className = classes.join(' ');
  for (const [key, value] of Object.entries(attributes))
    if (typeof value === 'string') element.setAttribute(key, value);
  element.append(...nodesOf(children));
  return element;
}

export const find = <E extends HTMLElement>(selector: string): E => document.querySelector(selector) as E;

const keyOf = (node: Node): string => `${node.nodeName} ${node instanceof HTMLElement ? (node.dataset.key ?? '') : ''}`;

function update(old: Node, fresh: Node): void {
  if (old instanceof Element && fresh instanceof Element) {
    for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    updateChildren(old, [...fresh.childNodes]);
  } else if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
}

function updateChildren(parent: Element, fresh: readonly Node[]): void {
  const spare = new Map<string, ChildNode[]>();
  for (const node of parent.childNodes) spare.set(keyOf(node), [...(spare.get(keyOf(node)) ?? []), node]);
  const nodes = fresh.map((node) => {
    const old = spare.get(keyOf(node))?.shift();
    if (old) update(old, node);
    return old ?? node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  for (const [at, node] of nodes.entries())
    if (parent.childNodes[at] !== node) parent.insertBefore(node, parent.childNodes[at] ?? null);
}

/** What is the same is left alone, so that the focus and a selection survive. */
export function show(parent: HTMLElement, ...children: Child[]): void {
  const focused = document.activeElement as HTMLElement;
  const wasInside = parent.contains(focused);
  updateChildren(parent, nodesOf(children));
  if (!wasInside || document.activeElement === focused) return;
  const twin = [...parent.querySelectorAll('a')].find((link) => link.href === (focused as HTMLAnchorElement).href);
  (focused.isConnected ? focused : (twin ?? parent)).focus({ preventScroll: true });
}
