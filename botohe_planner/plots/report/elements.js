// The data, and helpers that build elements. Names only ever enter the page as text nodes.

const data = JSON.parse(document.getElementById('data').textContent);
const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(byId('map').namespaceURI, tag), attributes, children);

// One item to spread into a list, or none.
const when = (condition, item) => (condition ? [item] : []);

const amount = (value) =>
  (Math.abs(value) >= 0.1 || value === 0 ? value.toFixed(2) : value.toPrecision(2));

// Never rounds a chance to certainty.
function percent(chance) {
  if (chance > 0 && chance < 0.0005) return '<0.1%';
  return chance < 1 && chance > 0.9995 ? '>99.9%' : `${(100 * chance).toFixed(1)}%`;
}

// Robots differ in their dashes as well as their colours.
const DASHES = ['none', '9 3', '2 3', '10 3 2 3', '5 5'];

const robotStyle = (robot) => ({
  class: 'robot',
  style: `--on-light: ${data.robots[robot].onLight}; --on-dark: ${data.robots[robot].onDark}`,
  'stroke-dasharray': DASHES[robot % DASHES.length],
});
