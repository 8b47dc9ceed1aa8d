// The one map of every page. It draws a Site, and on it whatever `show` and `showRobots` are given.
import { drawBearings, drawScaleBar } from './compass.js';
import { clamp, patch, svg, when } from './elements.js';
import { percent, plain } from './figures.js';
import { cross, diamond, hexagon, Labels, ring, shortened, square, triangle } from './labels.js';
import { RobotMarks } from './robot_marks.js';
import { sceneryOf } from './scenery.js';
import { stepsOf } from './site.js';
import { Viewport } from './viewport.js';

/** @import { RobotMark } from './robot_marks.js' */
/** @import { Arc, Area, Hazard, Place, Point, Site, Spot } from './site.js' */
/** @import { Size } from './viewport.js' */
/** @typedef {{x1: number, y1: number, x2: number, y2: number, dx: number, dy: number}} Line */
/** @typedef {string[]} Sign A line of the legend: the class of its swatch, and its meaning. */
/** @typedef {{name: string, nodes: number[], isFaded?: boolean}} DrawnTrail */

/**
 * @typedef {object} Drawing
 * @property {DrawnTrail[]} trails Each in its robot's colour. A robot may have several.
 * @property {DrawnTrail[]} beneath As pale bands: another plan, or carrying on.
 * @property {Map<number, string>} standings By node: collected, by-others, planned, carried or delivered.
 * @property {number[]} gained Targets with a ring.
 * @property {number[]} dropped
 * @property {Place[]} badges They are numbered in order.
 * @property {Place[]} closed
 * @property {Place[]} losses Where a robot was lost.
 * @property {number[]} done Nodes that were targets, until an earlier mission delivered them.
 * @property {number[]} failed Targets whose task has failed, and is still open.
 * @property {Spot[]} encounters Where flying robots come close.
 * @property {Map<string, number>} chances Those of shared hazards, by name, where they are no longer the map's.
 * @property {Area[]} areas The operator's.
 * @property {Point & {radius: number} | null} area A circle that is being marked.
 */

/** @type {Drawing} */
const NO_DRAWING = { trails: [], beneath: [], standings: new Map(), gained: [], dropped: [], badges: [],
  closed: [], losses: [], done: [], failed: [], encounters: [], chances: new Map(), areas: [], area: null };

/** @type {(line: Line, joined?: boolean) => string} */
const stroke = ({ x1, y1, x2, y2 }, joined = false) => `${joined ? 'L' : 'M'}${x1} ${y1}L${x2} ${y2}`;

/**
 * @param {Line} line
 * @param {number} size
 */
function arrow({ x1, y1, x2, y2, dx, dy }, size) {
  const [x, y] = [0.4 * x1 + 0.6 * x2, 0.4 * y1 + 0.6 * y2];
  /** @type {(along: number, across: number) => string} */
  const corner = (along, across) =>
    `${x + size * (along * dx - across * dy)} ${y + size * (along * dy + across * dx)}`;
  return `M${corner(0.6, 0)}L${corner(-0.4, 0.36)}L${corner(-0.4, -0.36)}Z`;
}

/** @type {(areas: Area[]) => Sign[]} */
export const areaSigns = (areas) => [...when(areas.some(({ closed }) => closed), ['closed-area', 'closed area']),
  ...when(areas.some(({ closed }) => !closed), ['hazard-area', 'added risk or dose'])];

/** @type {(one: Point, other: Point) => number} */
export const distanceBetween = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);

/**
 * @param {Point} point
 * @param {Point} a
 * @param {Point} b
 */
export function distanceToLine({ x, y }, a, b) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const share = clamp(((x - a.x) * dx + (y - a.y) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(a.x + share * dx - x, a.y + share * dy - y);
}

/**
 * The item with the least distance, if that is within reach.
 * @template T
 * @param {Iterable<T>} items
 * @param {(item: T) => number} distanceOf
 */
export function nearest(items, distanceOf, reach = Infinity) {
  let found = null;
  for (const item of items) {
    const distance = distanceOf(item);
    if (distance < reach) [found, reach] = [item, distance];
  }
  return found;
}

/**
 * The one of some spots that is nearest to their mean.
 * @param {Spot[]} spots
 */
function middleOf(spots) {
  /** @param {'x' | 'y'} axis */
  const mean = (axis) => spots.reduce((sum, spot) => sum + spot[axis], 0) / spots.length;
  const middle = { x: mean('x'), y: mean('y') };
  return nearest(spots, (spot) => distanceBetween(spot, middle));
}

export class SiteMap {
  /**
   * @param {HTMLElement} element
   * @param {{tapped?: (event: PointerEvent) => unknown, moved?: () => void, size?: Size}} options
   */
  constructor(element, { tapped = () => {}, moved = () => {}, size } = {}) {
    /** Null until `setSite`, before which nothing may be shown. */
    this.site = /** @type {Site} */ (/** @type {unknown} */ (null));
    /** The index of the one floor on show, or -1. */
    this.floor = -1;
    this.drawing = NO_DRAWING;
    /** @type {RobotMark[]} */
    this.robots = [];
    /** @type {Place | null} */
    this.selected = null;
    /** @type {Map<number, SVGElement>} */
    this.dots = new Map();
    this.layers = Object.fromEntries(['scenery', 'hazards', 'lanes', 'arcs', 'areas', 'beneath', 'trails', 'closed', 'nodes'].map(
      (name) => [name, svg('g', { class: `${name}-layer` })]));
    // The browser paints each sheet by itself, so a robot that moves does not repaint the map.
    const { scenery, hazards, lanes, arcs, areas, beneath, trails, closed, nodes } = this.layers;
    this.sheets = [svg('svg', {}, scenery, hazards, lanes, arcs), svg('svg', {}, areas, beneath, trails, closed), svg('svg', {}, nodes)];
    this.labelSheet = svg('svg');
    this.robotSheet = svg('svg');
    this.robotMarks = new RobotMarks(this.robotSheet);
    element.classList.add('map');
    element.append(...this.sheets, this.labelSheet, this.robotSheet);
    this.viewport = new Viewport(element, { tapped, size, changed: () => {
      if (!this.site) return;
      this.followView();
      moved();
    } });
  }

  /**
   * The same map with a node more keeps its view.
   * @param {Site} site
   * @param {number} floor The floor to show if it is another map.
   */
  setSite(site, floor = -1) {
    const isSame = this.site?.name === site.name && this.site.floors.length === site.floors.length &&
      this.site.nodes.every(({ id }, index) => site.nodes[index]?.id === id);
    Object.assign(this, { site, drawing: NO_DRAWING, robots: [] }, isSame ? {} : { floor, selected: null });
    // The view comes first, since measuring it would lay out all that has been drawn.
    this.dots = new Map();
    if (isSame) this.viewport.apply();
    else this.fit();
    this.drawGround();
  }

  /** @param {number} floor */
  showFloor(floor) {
    this.floor = floor;
    this.drawGround();
    this.fit();
    this.show(this.drawing);
  }

  fit() {
    if (this.site) this.viewport.fit(this.floor < 0 ? this.site.box : this.site.floors[this.floor].box);
  }

  /** @param {Partial<Drawing>} drawing */
  show(drawing) {
    const { areas, beneath, closed, standings } = this.drawing = { ...NO_DRAWING, ...drawing };
    this.drawTrails();
    patch(this.layers.beneath, beneath.map(({ name, nodes }) => svg('g', this.site.robotStyle(name),
      svg('path', { class: 'beneath', d: this.lines(stepsOf(nodes)) }))));
    patch(this.layers.areas, areas.filter(({ floor }) => this.showsFloor(floor)).map((area) => svg('circle', {
      class: area.closed ? 'closed-area' : 'hazard-area', cx: area.x, cy: area.y, r: area.radius })));
    patch(this.layers.closed, [svg('path', { class: 'closed', d: this.lines(closed) })]);
    for (const [node, dot] of this.dots) {
      const standing = standings.get(node) ?? 'open';
      if (dot.dataset.standing !== standing) dot.dataset.standing = standing;
    }
    this.drawLabels();
  }

  /** @param {RobotMark[]} robots */
  showRobots(robots) {
    this.robots = robots;
    this.robotMarks.show(robots.filter(({ floor }) => this.showsFloor(floor)), this.site, this.viewport);
  }

  /** @param {Place | null} place */
  select(place) {
    this.selected = place;
    this.drawLabels();
  }

  /** @param {number} floor */
  showsFloor(floor) {
    return this.floor < 0 || floor === this.floor;
  }

  /** @param {number} node */
  shows(node) {
    return this.showsFloor(this.site.nodes[node].floor);
  }

  /** @param {Place | Arc} step */
  showsLine(step) {
    return this.shows(step[0]) && !this.site.crossesFloors(step);
  }

  /**
   * A path along those of some steps that are on show, or to their right.
   * @param {Place[]} steps
   */
  lines(steps, offset = 0) {
    return steps.filter((step) => this.showsLine(step)).map((step) => stroke(this.beside(step, offset))).join('');
  }

  /**
   * The point on the page where a place is marked. For stairs that is an end, and not the gap
   * between two floors.
   * @param {Place} place
   * @returns {Spot}
   */
  spotOf([from, to]) {
    const [a, b] = [this.site.nodes[from], this.site.nodes[to]];
    if (a.floor !== b.floor) return this.shows(from) ? a : b;
    return { x: 0.6 * a.x + 0.4 * b.x, y: 0.6 * a.y + 0.4 * b.y, floor: a.floor };
  }

  /**
   * The node or else the arc that a pointer is on, or null.
   * @param {PointerEvent} event
   * @returns {Place | null}
   */
  placeAt(event) {
    const point = this.viewport.pointOf(event);
    const { nodes, arcs, unit } = this.site;
    const reach = (event.pointerType === 'touch' ? 18 : 10) / this.viewport.scale;
    const node = this.nodeNear(point, Math.max(0.2 * unit, Math.min(reach, 0.35 * unit)));
    if (node !== null) return [node, node];
    const arc = nearest(arcs, (step) => (this.showsLine(step) ?
      distanceToLine(point, nodes[step[0]], nodes[step[1]]) : Infinity), reach);
    const further = this.nodeNear(point, reach);
    // Where arcs are too short to tell from their ends, a node is what was meant.
    if (further !== null && (!arc || unit < 1.5 * reach)) return [further, further];
    return arc && [arc[0], arc[1]];
  }

  /** @param {Point} point */
  nodeNear({ x, y }, reach = Infinity) {
    const { nodes } = this.site;
    return nearest(nodes.keys(), (node) => (this.shows(node) ? Math.hypot(nodes[node].x - x, nodes[node].y - y) : Infinity), reach);
  }

  /** @param {PointerEvent} event */
  robotAt(event) {
    const [x, y] = this.viewport.pixelOf(this.viewport.pointOf(event));
    return nearest(this.robotMarks.pixels, ([, pixel]) => Math.hypot(pixel[0] - x, pixel[1] - y),
      event.pointerType === 'touch' ? 18 : 12)?.[0];
  }

  /**
   * An arc moved to the right of travel, and shortened by as much at both ends.
   * @param {Place | Arc} step
   * @param {number} offset
   * @returns {Line}
   */
  beside([from, to], offset) {
    const [a, b] = [this.site.nodes[from], this.site.nodes[to]];
    const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
    const [dx, dy] = [(b.x - a.x) / length, (b.y - a.y) / length];
    const trim = Math.min(offset, length / 3);
    return { dx, dy,
      x1: a.x + dx * trim - dy * offset, y1: a.y + dy * trim + dx * offset,
      x2: b.x - dx * trim - dy * offset, y2: b.y - dy * trim + dx * offset };
  }

  /** @param {number} node */
  radiusOf(node) {
    const { target, step } = this.site.nodes[node];
    if (!target) return 0.06 * this.site.unit;
    // Where targets are few, they stay in sight however fine the graph is.
    const leastPixels = Math.min(5, 50 / Math.sqrt(this.site.targets.length));
    return Math.max(this.site.unit * (0.11 + 0.02 * step), leastPixels / this.viewport.scale);
  }

  drawGround() {
    const { site, floor } = this;
    this.layers.scenery.replaceChildren(...sceneryOf(site, (each) => floor < 0 || each === floor));
    this.drawArcs();
    this.layers.hazards.replaceChildren(...site.hazards.filter(({ isZone }) => !isZone).map(({ name, colour, steps }) =>
      svg('path', { class: 'hazard', 'data-hazard': name, stroke: colour, d: this.lines(steps) })));
    // A single lane runs between two walls, which leave room for the trails unless real walls are near.
    const sides = site.singleLanes.flatMap(([from, to]) => [[from, to], [to, from]]);
    this.layers.lanes.replaceChildren(svg('path', { class: 'walls', d: this.lines(sides, site.unit * (site.hasFloorPlan ? 0.12 : 0.23)) }));
    this.dots = new Map(site.targets.filter((node) => this.shows(node)).map((node) => [node, svg('circle', {
      class: 'target', 'data-node': node, cx: site.nodes[node].x, cy: site.nodes[node].y, r: this.radiusOf(node).toPrecision(3),
      style: `color: var(--reward-${site.nodes[node].step})` })]));
    const others = site.nodes.map((node, index) => (node.target || node.corner || !this.shows(index) ? '' :
      `M${node.x} ${node.y}${ring(this.radiusOf(index))}`));
    this.layers.nodes.replaceChildren(svg('path', { class: 'junctions', d: others.join('') }), ...this.dots.values());
  }

  drawArcs() {
    const { site } = this;
    const groups = [0, 1, 2, 3, 4].map(() => ({ line: '', stairs: '', solid: '' }));
    for (const arc of site.arcs.filter(([from, to]) => this.shows(from) && this.shows(to))) {
      const [from, to, level] = arc;
      const back = site.arc([to, from])?.[2];
      if (back === level && from > to) continue;
      const line = this.beside(arc, back === undefined || back === level || site.isOpenGround ? 0 : 0.025 * site.unit);
      groups[level][site.crossesFloors(arc) ? 'stairs' : 'line'] += stroke(line);
      if (back === undefined && !site.crossesFloors(arc)) groups[level].solid += arrow(line, 0.22 * site.unit);
    }
    this.layers.arcs.setAttribute('opacity', site.isOpenGround ? '0.16' : site.arcs.length > 10 * site.nodes.length ? '0.2' : '1');
    this.layers.arcs.replaceChildren(...groups.flatMap((group, level) => Object.entries(group).map(
      ([kind, d]) => svg('path', { class: kind, d, stroke: 'currentColor', style: `color: var(--risk-${level})` }))));
  }

  drawTrails() {
    const { site } = this;
    const taken = new Map();
    /** @param {Place} step */
    const lane = (step) => {
      // Legs graze the keep-outs, and drawn beside its leg a trail would seem to enter one.
      if (site.isOpenGround) return this.beside(step, 0);
      const key = step[0] * site.nodes.length + step[1];
      const place = (taken.get(key) ?? 0) + 1;
      taken.set(key, place);
      return this.beside(step, site.unit * 0.09 * Math.min(place, 2 + place / 4, 5));
    };
    patch(this.layers.trails, this.drawing.trails.map(({ name, nodes, isFaded }) => {
      const paths = { line: '', stairs: '', solid: '' };
      let joined = false;
      for (const step of stepsOf(nodes)) {
        if (this.showsLine(step)) {
          const line = lane(step);
          paths.line += stroke(line, joined);
          const isShortLeg = site.isOpenGround && Math.hypot(line.x2 - line.x1, line.y2 - line.y1) < site.unit;
          if (!isShortLeg) paths.solid += arrow(line, (site.isOpenGround ? 0.3 : 0.2) * site.unit);
        } else if (this.floor < 0) {
          paths.stairs += stroke(lane(step));
        }
        joined = this.showsLine(step);
      }
      return svg('g', { ...site.robotStyle(name), 'data-trail': nodes.join(' '), opacity: isFaded ? 0.3 : false },
        ...Object.entries(paths).map(([kind, d]) => svg('path', { class: kind, d, stroke: kind === 'solid' && 'none' })));
    }));
  }

  followView() {
    const { scale, view, across, down } = this.viewport;
    const spacing = this.site.unit * scale;
    for (const sheet of this.sheets) sheet.setAttribute('viewBox', Object.values(view).join(' '));
    // If the map is given another size and no script runs, as on paper, names scale with their nodes.
    for (const sheet of [this.labelSheet, this.robotSheet]) sheet.setAttribute('viewBox', `0 0 ${across} ${down}`);
    const widths = { lanes: clamp(spacing * 0.05, 1, 2.5), arcs: this.site.isOpenGround ? 0.8 : clamp(spacing * 0.035, 0.9, 2.5),
      hazards: clamp(spacing * 0.45, 8, 26), nodes: clamp(spacing * 0.04, 1, 2),
      trails: clamp(spacing * 0.06, spacing < 10 ? 1.4 : 2, 4), beneath: clamp(spacing * 0.4, 5, 26), closed: clamp(spacing * 0.1, 3, 6) };
    for (const [layer, width] of Object.entries(widths)) this.layers[layer].setAttribute('stroke-width', String(width));
    for (const [node, dot] of this.dots) {
      const radius = this.radiusOf(node).toPrecision(3);
      if (dot.getAttribute('r') !== radius) dot.setAttribute('r', radius);
    }
    // Arrows of less than two pixels say nothing, and are slow to paint.
    this.layers.trails.classList.toggle('far', spacing < 10);
    this.drawLabels();
    this.showRobots(this.robots);
  }

  /** @param {number} node */
  pixelOf(node) {
    return this.viewport.pixelOf(this.site.nodes[node]);
  }

  /** How far a radio's sign reaches from its node, in pixels. */
  get radioRim() {
    return clamp(0.26 * this.site.unit * this.viewport.scale, 6, 16);
  }

  /** The same for a charger or a depot, whose signs go round that of the base. */
  get stationRim() {
    return clamp(0.3 * this.site.unit * this.viewport.scale, 12, 18);
  }

  /**
   * How far a node's marks reach from it, in pixels.
   * @param {number} node
   */
  rimOf(node) {
    const { radio, charger, depot } = this.site.nodes[node];
    return Math.max(radio ? this.radioRim : 3, charger || depot ? this.stationRim : 3, this.radiusOf(node) * this.viewport.scale);
  }

  emptyLabels() {
    return new Labels(this.viewport);
  }

  /** @param {Labels} labels */
  drawCompass(labels) {
    if (this.site.isToScale) drawScaleBar(labels, this.viewport.scale);
    drawBearings(labels, this.site);
  }

  /** @param {Hazard} hazard */
  hazardInWords({ name, chance }) {
    return `${shortened(name)} ${percent(this.drawing.chances.get(name) ?? chance)}`;
  }

  drawLabels() {
    const { site, viewport, drawing } = this;
    const labels = this.emptyLabels();
    const spacing = site.unit * viewport.scale;
    const [at, rim] = [this.pixelOf.bind(this), this.rimOf.bind(this)];
    /** @param {Place} place */
    const pixel = (place) => viewport.pixelOf(this.spotOf(place));
    /** @param {Place} place */
    const isShown = (place) => this.shows(place[0]) || this.shows(place[1]);
    const shown = [...site.nodes.keys()].filter((node) => this.shows(node) && labels.holds(at(node)));

    this.drawCompass(labels);
    for (const node of shown.filter((each) => site.nodes[each].charger)) labels.sign('charger', at(node), hexagon(this.stationRim));
    for (const node of shown.filter((each) => site.nodes[each].depot)) labels.sign('depot', at(node), diamond(this.stationRim));
    if (this.shows(site.base)) labels.sign('base', at(site.base), square(6));
    for (const node of shown.filter((each) => site.nodes[each].radio)) labels.sign('radio', at(node), triangle(this.radioRim));
    for (const kind of /** @type {const} */ (['gained', 'dropped'])) {
      for (const node of drawing[kind].filter((each) => this.shows(each))) labels.sign(kind, at(node), ring(rim(node) + 4));
    }
    for (const step of drawing.closed.filter(isShown)) {
      if (spacing > 25 || site.crossesFloors(step)) labels.sign('barrier', pixel([Math.min(...step), Math.max(...step)]), cross(5));
    }
    for (const place of drawing.losses.filter(isShown)) labels.sign('loss', pixel(place), triangle(9));
    for (const node of drawing.done.filter((each) => this.shows(each))) labels.sign('done', at(node), 'm-5 0l4 4l7 -9');
    for (const node of drawing.failed.filter((each) => this.shows(each))) labels.badge('!', at(node), rim(node) + 11, 'failed');
    for (const spot of drawing.encounters) labels.sign('encounter', viewport.pixelOf(spot), `${ring(11)}m11 0${cross(5)}`);
    if (drawing.area) labels.sign('area', viewport.pixelOf(drawing.area), ring(Math.max(5, drawing.area.radius * viewport.scale)));
    drawing.badges.forEach((place, rank) => {
      const isAtNode = place[0] === place[1] || site.crossesFloors(place);
      if (isShown(place)) labels.badge(rank + 1, pixel(place), isAtNode ? rim(place[0]) + 11 : 0);
    });
    if (this.selected && isShown(this.selected)) {
      const [from, to] = this.selected;
      if (from === to || site.crossesFloors(this.selected)) labels.sign('selected', pixel(this.selected), ring(rim(from) + 7));
      else labels.items.push(svg('path', { class: 'selected band', d: `M${at(from)}L${at(to)}` }));
    }
    this.nameThings(labels, shown);
    patch(this.labelSheet, labels.items);
  }

  /**
   * What matters most comes first, and gets the room.
   * @param {Labels} labels
   * @param {number[]} shown
   */
  nameThings(labels, shown) {
    const { site, viewport } = this;
    for (const { name, box } of this.floor < 0 && site.floors.length > 1 ? site.floors : []) {
      const [x, y] = viewport.pixelOf({ x: box[0] + box[2] / 2, y: box[1] });
      labels.name(name, [x, y > -20 ? Math.max(y, 12) : y], 0, 'strong');
    }
    for (const area of this.drawing.areas.filter(({ floor }) => this.showsFloor(floor))) {
      labels.name(shortened(area.name), viewport.pixelOf(area), area.radius * viewport.scale + 4, 'strong area-name');
    }
    for (const hazard of site.hazards) {
      const middle = middleOf(hazard.steps.filter((step) => this.shows(step[0])).map((step) => this.spotOf(step)));
      if (middle) labels.name(this.hazardInWords(hazard), viewport.pixelOf(middle), 12, 'strong hazard-name');
    }
    for (const node of shown.filter((each) => site.stairs.has(each))) labels.sign('way-out', this.pixelOf(node), square(4));
    this.nameNodes(labels, shown);
  }

  /**
   * @param {Labels} labels
   * @param {number[]} shown
   */
  nameNodes(labels, shown) {
    const { site, viewport } = this;
    for (const node of shown.filter((each) => this.floor >= 0 && site.stairs.has(each))) {
      labels.name(this.waysFrom(node), this.pixelOf(node), this.rimOf(node) + 5, 'strong');
    }
    const targets = shown.filter((node) => site.nodes[node].target)
      .sort((one, other) => site.nodes[other].reward - site.nodes[one].reward);
    const isRoomy = site.unit * viewport.scale > 55;
    const stations = shown.filter((node) => site.nodes[node].charger || site.nodes[node].depot);
    for (const node of new Set([...isRoomy || stations.length <= 25 ? stations : [],
      ...isRoomy || targets.length <= (site.isOpenGround ? 60 : 25) ? targets : [],
      ...isRoomy ? shown.filter((each) => !site.nodes[each].corner) : []])) {
      const { id, window, demand } = site.nodes[node];
      labels.name(shortened(id) + (demand ? ` [${plain(demand)}]` : '') + (window ? ` (${window})` : ''), this.pixelOf(node), this.rimOf(node) + 4);
    }
  }

  /**
   * Names the other floors that a node leads to.
   * @param {number} node
   */
  waysFrom(node) {
    const { stairs, nodes, floors } = this.site;
    return [...stairs.get(node) ?? []].sort((one, other) => one - other).map(
      (floor) => `${floor > nodes[node].floor ? '↑' : '↓'}${shortened(floors[floor].name)}`).join(' ');
  }
}
