// Every element is made here, and text only ever becomes a text node.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 * @returns {E}
 */
export function set(element, attributes, children = []) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {(tag: string, attributes: Attributes, ...children: (Node | string)[]) => HTMLElement} */
export const html = (tag, attributes, ...children) => set(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes: Attributes, ...children: (Node | string)[]) => SVGElement} */
export const svg = (tag, attributes, ...children) =>
  set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(id: string) => HTMLElement} */
export const byID = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Rebuilds a list only when its data changed, so that focus and clicks survive a poll.
 * @template T
 * @param {Element} list
 * @param {T[]} items
 * @param {(item: T) => Node} draw
 */
export function drawList(list, items, draw) {
  const data = JSON.stringify(items);
  if (drawnFrom.get(list) !== data) list.replaceChildren(...items.map(draw));
  drawnFrom.set(list, data);
}

/** The plotting area within a panel's 360 by 340 units. */
export const plot = { left: 50, top: 12, width: 298, height: 286 };

/** @type {() => SVGElement} */
export const frame = () => svg("rect", { class: "frame", x: plot.left, y: plot.top, width: plot.width, height: plot.height });

const palette = ["#2f6fe4", "#e07b00", "#13966b", "#a552d6", "#d6458b", "#0e93b0", "#6554e0"];

/**
 * A bar keeps its colour for as long as its id. Small ones are grey.
 * @type {(id: number, prominent: boolean) => string}
 */
export const colour = (id, prominent) => (prominent ? palette[id % palette.length] : "#98a0ad");

/** @type {(v: number, low?: number, high?: number) => number} */
export const clamp = (v, low = 0, high = 1) => Math.min(Math.max(v, low), high);

/** @type {(degree: number, count?: number) => string} */
export function noun(degree, count = 2) {
  const name = ["cluster", "loop", "void"][degree] ?? `${degree}-cycle`;
  return count === 1 ? name : `${name}s`;
}

/** @type {(time: string) => string} */
export function clock(time) {
  const date = new Date(time);
  return date.toDateString() === new Date().toDateString() ? date.toLocaleTimeString() : date.toLocaleString();
}
