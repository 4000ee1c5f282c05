// The only way that the pages make markup. A string is always a text node, so nothing from a file can become an element.
export type Child = Node | string | number | false | null | undefined | readonly Child[];
type Attributes = Record<string, string | number | boolean | undefined>;

export function fill<T extends Element>(parent: T, ...children: Child[]): T {
  parent.replaceChildren();
  const add = (child: Child): void => {
    if (Array.isArray(child)) child.forEach(add);
    else if (child instanceof Node) parent.append(child);
    else if (child || child === 0) parent.append(document.createTextNode(String(child)));
  };
  add(children);
  return parent;
}

function withAttributes<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  return fill(element, children);
}

/** `attributes` may be just the class. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return withAttributes(
    document.createElement(tag),
    typeof attributes === 'string' ? { class: attributes } : attributes,
    children,
  );
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return withAttributes(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** An element that the page's HTML is known to have. */
export function find<T extends HTMLElement>(selector: string): T {
  const element = document.querySelector<T>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}
