// Printing: what a page puts on paper only, and the maps among that.
import { clamp, fill, html, when } from './elements.js';
import { plain } from './figures.js';
import { scalesOf, signsOf } from './legend.js';
import { PaperMap } from './paper_map.js';

/** @import { Child } from './elements.js' */
/** @import { Drawing, Sign } from './map.js' */
/** @import { RobotMark } from './robot_marks.js' */
/** @import { Box, Site } from './site.js' */

/**
 * @typedef {object} Scene
 * @property {Partial<Drawing>} drawing
 * @property {RobotMark[]} [robots]
 * @property {Sign[]} signs
 * @property {number[]} [needed] The nodes that a reader must find: by default all targets.
 * @property {boolean} [onlyTrails] Whether to leave out the parts of the site that no trail goes to.
 * @property {number} [mostHeight] In pixels.
 */

// In pixels: what A4 has between its margins. Letter has a little more.
const WIDTH = 680;
// Pixels beside the outermost nodes, for their names.
const NAME_ROOM = 24;

/**
 * Fills an element for as long as the page is being printed.
 * @param {HTMLElement} element
 * @param {() => Child[]} write
 */
export function whenPrinted(element, write) {
  window.addEventListener('beforeprint', () => {
    element.replaceChildren();
    fill(element, {}, write());
  });
  window.addEventListener('afterprint', () => element.replaceChildren());
}

/**
 * A map of each floor with its scale and legend, followed by closer ones where names had no room.
 * @param {Site} site
 * @param {Scene} scene
 */
export function paperMaps(site, scene) {
  const { drawing: { trails = [] }, needed = site.targets, onlyTrails = false } = scene;
  const passed = trails.flatMap(({ nodes }) => nodes);
  const wanted = [...new Set([site.base, ...needed, ...site.stairs.keys(), ...passed])];
  const hasFloors = site.floors.length > 1;
  return site.floors.flatMap(({ name, box }, floor) => {
    /** @param {number} node */
    const isHere = (node) => site.nodes[node].floor === floor;
    if (onlyTrails && !passed.some(isHere)) return [];
    const wholeBox = hasFloors ? box : site.box;
    const whole = drawn(site, scene, floor, onlyTrails ? boxAround(site, passed.filter(isHere)) : wholeBox, wanted);
    const crowded = needed.filter((node) => isHere(node) && !whole.named.has(node));
    const closer = byQuarter(whole, crowded).map((nodes) => drawn(site, scene, floor, boxAround(site, nodes), [...new Set([...nodes, ...wanted])]));
    const unnamed = crowded.filter((node) => !closer.some(({ named }) => named.has(node))).length;
    const notes = [...when(hasFloors, `Floor ${name}.`), ...when(closer.length, 'Crowded parts are shown again below.'),
      ...when(unnamed, `No room for ${unnamed} of the names.`)];
    return [figureOf(whole, notes, legendOf(site, scene)),
      ...closer.map((map) => figureOf(map, [`A part of ${hasFloors ? `floor ${name}` : 'the map above'}.`]))];
  });
}

/**
 * @param {Site} site
 * @param {number[]} nodes
 * @returns {Box}
 */
function boxAround(site, nodes) {
  const spots = [...new Set(nodes)].map((node) => site.nodes[node]);
  const [xs, ys] = [spots.map(({ x }) => x), spots.map(({ y }) => y)];
  const [left, top] = [Math.min(...xs) - site.unit, Math.min(...ys) - site.unit];
  return [left, top, Math.max(...xs) + site.unit - left, Math.max(...ys) + site.unit - top];
}

/**
 * Groups nodes by the quarter of a map that they are in.
 * @param {PaperMap} map
 * @param {number[]} nodes
 */
function byQuarter({ site, viewport: { centre } }, nodes) {
  /** @type {number[][]} */
  const quarters = [[], [], [], []];
  for (const node of nodes) {
    const { x, y } = site.nodes[node];
    quarters[(x > centre.x ? 1 : 0) + (y > centre.y ? 2 : 0)].push(node);
  }
  return quarters.filter((quarter) => quarter.length);
}

/**
 * @param {Site} site
 * @param {Scene} scene
 * @param {number} floor
 * @param {Box} box
 * @param {number[]} wanted
 */
function drawn(site, { drawing, robots = [], mostHeight = 520 }, floor, [x, y, width, height], wanted) {
  const down = Math.round(clamp(WIDTH * height / width, 200, mostHeight));
  const map = new PaperMap({ across: WIDTH, down });
  map.setSite(site, floor);
  const margin = width * NAME_ROOM / WIDTH;
  map.viewport.fit([x - margin, y, width + 2 * margin, height]);
  map.showRobots(robots);
  map.wanted = wanted;
  map.show(drawing);
  return map;
}

/**
 * @param {PaperMap} map
 * @param {string[]} notes
 * @param {HTMLElement[]} legend
 */
const figureOf = (map, notes, legend = []) => html('figure', { class: 'paper-map' }, map.frame,
  html('div', { class: 'under-map' }, ...scaleBar(map), html('strong', {}, notes.join(' '))),
  html('figcaption', {}, ...legend));

/**
 * A bar of a round length. It is a share of the map's width, so it stays true at any size.
 * @param {PaperMap} map
 */
function scaleBar({ site, viewport: { view } }) {
  if (!site.hasPositions) return [html('span', {}, 'Not to scale: the mission gives no positions.')];
  const decade = 10 ** Math.floor(Math.log10(view.width / 4));
  const metres = decade * ([5, 2].find((factor) => factor * decade <= view.width / 4) ?? 1);
  return [html('i', { class: 'scale-bar', style: `width: ${100 * metres / view.width}%` }), html('span', {}, `${plain(metres)} m`)];
}

/**
 * @param {Site} site
 * @param {Scene} scene
 */
function legendOf(site, { drawing: { trails = [] }, signs }) {
  const robots = new Set(trails.filter(({ nodes }) => nodes.length > 1).map(({ name }) => name));
  return [...[...robots].map((name) => site.robotName(name)), ...signsOf(site, signs), ...scalesOf(site)];
}
