// Making elements. Text reaches the page only as text nodes and attribute values.

const INK = '#1f2933';
const DASHES = '4 3';

function filled(element, attributes, children) {
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  children.flat().filter(Boolean).forEach((child) => element.append(child));
  return element;
}

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const html = (name, attributes = {}, ...children) => filled(document.createElement(name), attributes, children);
const svg = (name, attributes = {}, ...children) =>
  filled(document.createElementNS(byId('picture').namespaceURI, name), attributes, children);
const stroke = (d, colour, width, more = {}) => svg('path', { d, fill: 'none', stroke: colour, 'stroke-width': width, ...more });
const label = (x, y, anchor, words, more = {}) => svg('text', { x, y, 'text-anchor': anchor, ...more }, words);
const dot2d = ([cx, cy], r, fill, edge, more = {}) => svg('circle', { cx, cy, r, fill, stroke: edge, ...more });

/** The `d` of a path through places in pixels. */
const through = (places) => `M${places.map(([x, y]) => `${x.toFixed(2)} ${y.toFixed(2)}`).join('L')}`;
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** A text that fits in about so many pixels. */
function fitted(text, width) {
  const most = Math.max(1, Math.floor(width / 7));
  return text.length <= most ? text : `${text.slice(0, most - 1)}…`;
}

/** Replaces what an element holds. */
const refill = (element, ...children) => element.replaceChildren(...children.flat().filter(Boolean));
