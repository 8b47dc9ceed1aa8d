// The map, with a plan's trails and its riskiest places.

// The width of a typical letter, in pixels.
const LETTER = 5.8;

const FEW_TARGETS = data.nodes.filter((node) => node.reward).length <= 20;
const RADIOS = [...data.nodes.keys()].filter((node) => data.nodes[node].radio);

const stepsOf = (nodes) => nodes.slice(1).map((node, index) => [nodes[index], node]);
const trailOf = (plan, robot) => data.trails[plan.trails[robot]].nodes;
const crossesFloors = ([from, to]) => data.nodes[from].floor !== data.nodes[to].floor;
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const radiusOf = (node) => data.unit * (node.reward ? 0.11 + 0.02 * node.step : 0.06);

// An arc moved to the right of travel, and shortened by as much at both ends.
function beside([from, to], offset) {
  const [a, b] = [data.nodes[from], data.nodes[to]];
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const [dx, dy] = [(b.x - a.x) / length, (b.y - a.y) / length];
  const trim = Math.min(offset, length / 3);
  return { dx, dy,
    x1: a.x + dx * trim - dy * offset, y1: a.y + dy * trim + dx * offset,
    x2: b.x - dx * trim - dy * offset, y2: b.y - dy * trim + dx * offset };
}

const stroke = ({ x1, y1, x2, y2 }, joined = false) => `${joined ? 'L' : 'M'}${x1} ${y1}L${x2} ${y2}`;

function arrow({ x1, y1, x2, y2, dx, dy }, size) {
  const [x, y] = [0.4 * x1 + 0.6 * x2, 0.4 * y1 + 0.6 * y2];
  const corner = (along, across) =>
    `${x + size * (along * dx - across * dy)} ${y + size * (along * dy + across * dx)}`;
  return `M${corner(0.6, 0)}L${corner(-0.4, 0.36)}L${corner(-0.4, -0.36)}Z`;
}

class SiteMap {
  constructor(element) {
    this.floor = -1;
    this.risks = [];
    this.layers = {};
    for (const name of ['scenery', 'pinned', 'arcs', 'trails', 'nodes', 'labels']) {
      element.append(this.layers[name] = svg('g', { id: `map-${name}` }));
    }
    this.viewport = new Viewport(element, () => this.drawLabels());
    this.showFloor(-1);
  }

  shows(node) {
    return this.floor < 0 || data.nodes[node].floor === this.floor;
  }

  fit() {
    this.viewport.fit(this.floor < 0 ? data.box : data.floors[this.floor].box);
  }

  showFloor(floor) {
    this.floor = floor;
    this.layers.scenery.replaceChildren(...sceneryOf((each) => floor < 0 || each === floor));
    this.drawArcs();
    this.dots = data.nodes.map((node) => svg('circle', {
      class: 'node', cx: node.x, cy: node.y, r: radiusOf(node),
      style: `color: var(--${node.reward ? `reward-${node.step}` : 'pinned'})` }));
    const shown = document.createDocumentFragment();
    this.dots.forEach((dot, index) => this.shows(index) && shown.append(dot));
    this.layers.nodes.replaceChildren(shown);
    this.fit();
  }

  drawArcs() {
    const levels = new Map(data.arcs.map(([from, to, level]) => [`${from} ${to}`, level]));
    const groups = [0, 1, 2, 3, 4].map(() => ({ line: '', stairs: '', solid: '' }));
    for (const arc of data.arcs.filter(([from, to]) => this.shows(from) && this.shows(to))) {
      const [from, to, level] = arc;
      const back = levels.get(`${to} ${from}`);
      if (back === level && from > to) continue;
      const line = beside(arc, back === undefined || back === level ? 0 : 0.025 * data.unit);
      groups[level][crossesFloors(arc) ? 'stairs' : 'line'] += stroke(line);
      if (back === undefined) groups[level].solid += arrow(line, 0.22 * data.unit);
    }
    this.layers.arcs.setAttribute('opacity', data.arcs.length > 10 * data.nodes.length ? 0.2 : 1);
    this.layers.arcs.replaceChildren(...groups.flatMap((group, level) => Object.entries(group).map(
      ([kind, d]) => svg('path', { class: kind, d, stroke: 'currentColor',
        style: `color: var(--risk-${level})` }))));
  }

  // `only` is the one robot to draw, or -1.
  showPlan(plan, pinned, only) {
    const robots = only < 0 ? [...data.robots.keys()] : [only];
    const visible = (step) => step.every((node) => this.shows(node));
    const taken = new Map();
    const lane = (step) => {
      const place = (taken.get(`${step}`) ?? 0) + 1;
      taken.set(`${step}`, place);
      return beside(step, data.unit * 0.09 * Math.min(place, 2 + place / 4));
    };
    this.layers.trails.replaceChildren(...robots.map((robot) => {
      const paths = { line: '', stairs: '', solid: '' };
      let joined = false;
      for (const step of stepsOf(trailOf(plan, robot))) {
        if (visible(step)) {
          const line = lane(step);
          if (crossesFloors(step)) paths.stairs += stroke(line);
          else paths.line += stroke(line, joined);
          paths.solid += arrow(line, 0.2 * data.unit);
        }
        joined = visible(step) && !crossesFloors(step);
      }
      return svg('g', { ...robotStyle(robot), 'data-trail': trailOf(plan, robot).join(' ') },
        ...Object.entries(paths).map(([kind, d]) =>
          svg('path', { class: kind, d, ...(kind === 'solid' ? { stroke: 'none' } : {}) })));
    }));
    const earlier = pinned ? robots.flatMap((robot) => stepsOf(trailOf(pinned, robot))) : [];
    this.layers.pinned.replaceChildren(svg('path', { class: 'pinned', d: earlier
      .filter((step) => visible(step) && !crossesFloors(step))
      .map((step) => stroke(beside(step, 0))).join('') }));
    const visited = new Set(robots.flatMap((robot) => {
      const passed = new Set(data.trails[plan.trails[robot]].passed);
      return trailOf(plan, robot).filter((node) => !passed.has(node));
    }));
    this.dots.forEach((dot, index) => dot.classList.toggle('visited', visited.has(index)));
    this.risks = plan.risks;
    this.drawLabels();
  }

  // What keeps its size on the screen: line widths, the base, badges and names.
  drawLabels() {
    const { scale, view } = this.viewport;
    const spacing = data.unit * scale;
    this.layers.arcs.setAttribute('stroke-width', clamp(spacing * 0.035, 0.6, 2.5));
    this.layers.nodes.setAttribute('stroke-width', clamp(spacing * 0.03, 0.4, 1.5));
    this.layers.trails.setAttribute('stroke-width', clamp(spacing * 0.06, 1.4, 4));
    this.layers.pinned.setAttribute('stroke-width', clamp(spacing * 0.5, 3, 40));
    // Browsers draw very small fonts badly, so this layer is in pixels.
    fill(this.layers.labels, { 'font-size': 11,
      transform: `translate(${view.x} ${view.y}) scale(${1 / scale})` }, []);
    const pixel = ({ x, y }) => [(x - view.x) * scale, (y - view.y) * scale];
    const [items, boxes] = [[], []];
    const isFree = (x, y, width) => boxes.every(
      (box) => Math.abs(box.y - y) > 14 || x > box.x + box.width || box.x > x + width);
    if (this.shows(data.base)) {
      const [x, y] = pixel(data.nodes[data.base]);
      items.push(svg('rect', { class: 'base', x: x - 6, y: y - 6, width: 12, height: 12 }));
    }
    const rim = clamp(0.26 * spacing, 6, 16);
    for (const radio of RADIOS.filter((node) => this.shows(node))) {
      const [x, y] = pixel(data.nodes[radio]);
      items.push(svg('path', { class: 'radio',
        d: `M${x} ${y - rim}l${0.87 * rim} ${1.5 * rim}h${-1.74 * rim}Z` }));
    }
    this.risks.forEach(([from, to], rank) => {
      if (!this.shows(from) || !this.shows(to)) return;
      const [[x1, y1], [x2, y2]] = [pixel(data.nodes[from]), pixel(data.nodes[to])];
      let [x, y] = [0.6 * x1 + 0.4 * x2, 0.6 * y1 + 0.4 * y2];
      if (from === to) y += radiusOf(data.nodes[from]) * scale + 9;
      while (!isFree(x - 8, y + 4, 16)) y -= 4;
      boxes.push({ x: x - 8, y: y + 4, width: 16 });
      items.push(svg('circle', { class: 'badge', cx: x, cy: y, r: 8 }),
        svg('text', { class: 'on-badge', x, y: y + 4 }, rank + 1));
    });
    const name = (text, x, y) => {
      const width = LETTER * text.length;
      if (x < 0 || y < 0 || x > view.width * scale || y > view.height * scale) return;
      if (!isFree(x, y, width)) return;
      boxes.push({ x, y, width });
      items.push(svg('text', { x, y, 'stroke-width': 3 }, text));
    };
    if (this.floor < 0 && data.floors.length > 1) {
      for (const floor of data.floors) {
        const [x, y] = pixel({ x: floor.box[0] + data.unit, y: floor.box[1] });
        name(floor.name, x, y > -5 ? Math.max(y, 10) : y);
      }
    }
    data.nodes.forEach((node, index) => {
      const [x, y] = pixel(node);
      const reach = (node.radio ? rim : radiusOf(node) * scale) + 3;
      const text = node.id.slice(0, 30) + (node.window ? ` (${node.window})` : '');
      const roomy = spacing > 55 || (FEW_TARGETS && node.reward);
      if (roomy && this.shows(index)) name(text, x - LETTER * text.length / 2, y - reach);
    });
    this.layers.labels.replaceChildren(...items);
  }

  nodeNear(event) {
    const { x, y } = this.viewport.pointOf(event);
    const reach = Math.max(0.3 * data.unit, 6 / this.viewport.scale);
    return data.nodes.find(
      (node, index) => this.shows(index) && Math.hypot(node.x - x, node.y - y) < reach);
  }
}
