// Helpers that build elements. Names only ever enter the page as text nodes.

const byId = (id) => document.getElementById(id);

// A function is a handler, such as `onclick`, whose result is ignored. An attribute that is false is left out.
function fill(element, attributes, children = []) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element[name] = (event) => { value(event); };
    else if (value === false) element.removeAttribute(name);
    else element.setAttribute(name, value);
  }
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const button = (text, onclick, attributes = {}) =>
  html('button', { type: 'button', onclick, ...attributes }, text);

function table(id, head, rows) {
  const row = (tag, cells) => html('tr', {}, ...cells.map((cell) => html(tag, {}, cell)));
  return html('table', { id }, row('th', head), ...rows.map((cells) => row('td', cells)));
}

// One item to spread into a list, or none.
const when = (condition, item) => (condition ? [item] : []);

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

// Gives an element these children by changing what differs, so that the focus and a press outlast
// it. An element is never turned into one with another `data-key`: a press on it is dropped.
function patch(parent, children) {
  const old = [...parent.childNodes];
  old.slice(children.length).forEach((each) => each.remove());
  children.forEach((child, index) => {
    const [was, now] = [old[index], child instanceof Node ? child : new Text(child)];
    if (!was) {
      parent.append(now);
    } else if (was.nodeName !== now.nodeName || was.dataset?.key !== now.dataset?.key) {
      was.replaceWith(now);
    } else if (was instanceof Text) {
      if (was.data !== now.data) was.data = now.data;
    } else {
      for (const name of was.getAttributeNames()) if (!now.hasAttribute(name)) was.removeAttribute(name);
      for (const { name, value } of now.attributes) {
        if (was.getAttribute(name) !== value) was.setAttribute(name, value);
      }
      was.onclick = now.onclick;
      patch(was, [...now.childNodes]);
    }
  });
}

// What this tab keeps through a reload. A browser may refuse to keep anything.
const tabMemory = {
  get(key) {
    try { return JSON.parse(sessionStorage.getItem(key)); } catch { return null; }
  },
  set(key, value) {
    try { sessionStorage.setItem(key, JSON.stringify(value)); } catch { /* It is only a comfort. */ }
  },
};

// The theme is the system's, until the button is pressed.
function followTheme(toggle) {
  const [system, root] = [matchMedia('(prefers-color-scheme: dark)'), document.documentElement];
  system.onchange = () => root.classList.toggle('dark', tabMemory.get('dark') ?? system.matches);
  system.onchange();
  toggle.onclick = () => tabMemory.set('dark', root.classList.toggle('dark'));
}
