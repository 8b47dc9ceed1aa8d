// Helpers that build elements. Names only ever enter the page as text nodes.

/** @typedef {Node | string | number} Child */
/** @typedef {Record<string, string | number | boolean | ((event: any) => void)>} Attributes */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @returns {any} What `page_html` was given for this page. */
export const pageData = () => JSON.parse(byId('data').textContent);

/**
 * A function is a handler, such as `onclick`, whose result is ignored. An attribute that is false is left out.
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function fill(element, attributes, children = []) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') Reflect.set(element, name, (/** @type {Event} */ event) => { value(event); });
    else if (value === false) element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  }
  for (const child of children) element.append(child instanceof Node ? child : String(child));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/**
 * @param {Child} text
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Attributes} attributes
 */
export const button = (text, onclick, attributes = {}) =>
  html('button', { type: 'button', onclick, ...attributes }, text);

/**
 * On paper its head is repeated on each page.
 * @param {string | false} id
 * @param {Child[]} head
 * @param {Child[][]} rows
 */
export function table(id, head, rows) {
  /** @type {(tag: 'th' | 'td', cells: Child[]) => HTMLElement} */
  const row = (tag, cells) => html('tr', {}, ...cells.map((cell) => html(tag, {}, cell)));
  return html('table', { id }, html('thead', {}, row('th', head)),
    fill(html('tbody'), {}, rows.map((cells) => row('td', cells))));
}

/**
 * Where there is little room each row is a card, whose cells need their titles.
 * @param {string} id
 * @param {string[]} head
 * @param {Child[][]} rows
 */
export function titledTable(id, head, rows) {
  const element = table(id, head, rows);
  for (const row of element.tBodies[0].rows) {
    [...row.cells].forEach((cell, column) => cell.setAttribute('data-title', head[column]));
  }
  return element;
}

/**
 * One item to spread into a list, or none.
 * @template T
 * @param {unknown} condition
 * @param {T} item
 */
export const when = (condition, item) => /** @type {Exclude<T, null | undefined | false>[]} */ (condition ? [item] : []);

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** @param {Node} node */
const keyOf = (node) => (node instanceof Element ? node.getAttribute('data-key') : null);

/**
 * Gives an element these children by changing what differs, so that the focus and a press outlast
 * it. An element is never turned into one with another `data-key`: a press on it is dropped.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function patch(parent, children) {
  const old = [...parent.childNodes];
  old.slice(children.length).forEach((each) => each.remove());
  children.forEach((child, index) => {
    const [was, now] = [old[index], child instanceof Node ? child : new Text(String(child))];
    if (!was) {
      parent.append(now);
    } else if (was.nodeName !== now.nodeName || keyOf(was) !== keyOf(now)) {
      was.replaceWith(now);
    } else if (was instanceof Text) {
      if (was.data !== now.nodeValue) was.nodeValue = now.nodeValue;
    } else {
      patchElement(/** @type {HTMLElement} */ (was), /** @type {HTMLElement} */ (now));
    }
  });
}

/**
 * @param {HTMLElement} was
 * @param {HTMLElement} now
 */
function patchElement(was, now) {
  for (const name of was.getAttributeNames()) if (!now.hasAttribute(name)) was.removeAttribute(name);
  for (const { name, value } of now.attributes) {
    if (was.getAttribute(name) !== value) was.setAttribute(name, value);
  }
  was.onclick = now.onclick;
  patch(was, [...now.childNodes]);
}

/** What this tab keeps through a reload. A browser may refuse to keep anything. */
export const tabMemory = {
  /** @type {(key: string) => any} */
  get(key) {
    try { return JSON.parse(sessionStorage.getItem(key) ?? 'null'); } catch { return null; }
  },
  /** @type {(key: string, value: unknown) => void} */
  set(key, value) {
    try { sessionStorage.setItem(key, JSON.stringify(value)); } catch { /* It is only a comfort. */ }
  },
};

/**
 * The theme is the system's, until the button is pressed. Paper is light in either.
 * @param {HTMLElement} toggle
 */
export function followTheme(toggle) {
  const [system, root] = [matchMedia('(prefers-color-scheme: dark)'), document.documentElement];
  const follow = () => root.classList.toggle('dark', tabMemory.get('dark') ?? system.matches);
  system.onchange = follow;
  follow();
  toggle.onclick = () => tabMemory.set('dark', root.classList.toggle('dark'));
}
