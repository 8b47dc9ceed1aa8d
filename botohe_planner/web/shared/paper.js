// Printing: what a page puts on paper only, and the maps among that.
import { roundLength } from './compass.js';
import { fill, html, table, when } from './elements.js';
import { scalesOf, signsOf } from './legend.js';
import { distanceBetween } from './map.js';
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
// A small site is not blown up beyond so many pixels between neighbours.
const MOST_SPACING = 120;
// A closer map of a few names shares its page, and one of many has most of a page.
const CLOSER_HEIGHTS = { few: 300, many: 700 };
const FEW_NAMES = 12;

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
  const stations = [...site.nodes.keys()].filter((node) => site.nodes[node].charger || site.nodes[node].depot);
  const wanted = [site.base, ...stations, ...needed, ...site.stairs.keys()];
  const hasFloors = site.floors.length > 1;
  return site.floors.flatMap(({ name, box }, floor) => {
    /** @param {number} node */
    const isHere = (node) => site.nodes[node].floor === floor;
    if (onlyTrails && !passed.some(isHere)) return [];
    const wholeBox = hasFloors ? box : site.box;
    const whole = drawn(site, scene,
      { floor, spacing: site.unit, box: onlyTrails ? boxAround(site, passed.filter(isHere), site.unit) : wholeBox, wanted });
    const crowded = needed.filter((node) => isHere(node) && !whole.named.has(node));
    const quarters = byQuarter(whole, crowded);
    // Four more maps of each floor for each robot of a large team would bury the timetables.
    const closer = (onlyTrails && quarters.length > 1 ? [] : quarters).map((nodes) => {
      const mostHeight = nodes.length > FEW_NAMES ? CLOSER_HEIGHTS.many : CLOSER_HEIGHTS.few;
      const spacing = spacingAt(site, nodes);
      return drawn(site, { ...scene, mostHeight }, { floor, spacing, box: boxAround(site, nodes, spacing), wanted: [...nodes, ...wanted] });
    });
    const unnamed = crowded.filter((node) => !closer.some(({ named }) => named.has(node))).length;
    const notes = [...when(hasFloors, `Floor ${name}.`), ...when(closer.length, 'Crowded parts are shown again below.'),
      ...when(unnamed, `No room for ${unnamed} of the names.`)];
    return [figureOf(whole, notes, legendOf(whole, scene)),
      ...closer.map((map) => figureOf(map, [`A part of ${hasFloors ? `floor ${name}` : 'the map above'}.`]))];
  });
}

/**
 * How near some nodes are to the next target. Trails are drawn to the site's unit, so it is not far below that.
 * @param {Site} site
 * @param {number[]} crowded
 */
function spacingAt({ nodes, targets, unit }, crowded) {
  let least = unit;
  for (const node of crowded) {
    for (const other of targets) if (other !== node) least = Math.min(least, distanceBetween(nodes[node], nodes[other]));
  }
  return Math.max(least, unit / 4);
}

/**
 * @param {Site} site
 * @param {number[]} nodes
 * @param {number} margin
 * @returns {Box}
 */
function boxAround(site, nodes, margin) {
  const spots = [...new Set(nodes)].map((node) => site.nodes[node]);
  const [xs, ys] = [spots.map(({ x }) => x), spots.map(({ y }) => y)];
  const [left, top] = [Math.min(...xs) - margin, Math.min(...ys) - margin];
  return [left, top, Math.max(...xs) + margin - left, Math.max(...ys) + margin - top];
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
 * @param {{floor: number, box: Box, spacing: number, wanted: number[]}} part `spacing` is that between its neighbours.
 */
function drawn(site, { drawing, robots = [], mostHeight = 520 }, { floor, box: [x, y, width, height], spacing, wanted }) {
  const scale = Math.min((WIDTH - 2 * NAME_ROOM) / width, mostHeight / height, MOST_SPACING / spacing);
  const map = new PaperMap({ across: WIDTH, down: Math.round(Math.max(160, height * scale)) });
  map.setSite(site, floor);
  map.viewport.moveTo({ x: x + width / 2, y: y + height / 2 });
  map.viewport.zoom(scale / map.viewport.scale);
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
  const { metres, text } = roundLength(view.width / 4);
  return [html('i', { class: 'scale-bar', style: `width: ${100 * metres / view.width}%` }), html('span', {}, text)];
}

/**
 * @param {PaperMap} map
 * @param {Scene} scene
 */
function legendOf({ site, zones }, { drawing: { trails = [] }, signs }) {
  const robots = new Set(trails.filter(({ nodes }) => nodes.length > 1).map(({ name }) => name));
  return [...[...robots].map((name) => site.robotName(name)), ...signsOf(site, signs), ...scalesOf(site),
    ...zones.map(({ name, label }) => html('span', {}, html('strong', {}, name), ` ${label}`))];
}

/**
 * A line to sign for each role.
 * @param {string[]} roles
 */
export const signatures = (roles) =>
  fill(table(false, ['', 'Name', 'Date and time', 'Signature'], roles.map((role) => [role, '', '', ''])), { class: 'signatures' });
