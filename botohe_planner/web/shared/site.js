// The map that web/site_map.py describes. A node is named by its index, a step is [from, to], and a
// place is a step too: a node is the step to itself.

// Robots differ in their dashes as well as their colours.
const DASHES = ['none', '9 3', '2 3', '10 3 2 3', '5 5'];

const stepsOf = (nodes) => nodes.slice(1).map((node, index) => [nodes[index], node]);

class Site {
  constructor(described) {
    Object.assign(this, described);
    this.numbers = new Map(this.nodes.map((node, index) => [node.id, index]));
    this.targets = [...this.nodes.keys()].filter((node) => this.nodes[node].target);
    this.arcsFrom = this.nodes.map(() => []);
    // The other floors that each node has a way to or from.
    this.stairs = new Map();
    for (const arc of this.arcs) {
      const [from, to] = arc;
      this.arcsFrom[from].push(arc);
      for (const [here, there] of this.crossesFloors(arc) ? [[from, to], [to, from]] : []) {
        this.stairs.set(here, (this.stairs.get(here) ?? new Set()).add(this.nodes[there].floor));
      }
    }
  }

  crossesFloors([from, to]) {
    return this.nodes[from].floor !== this.nodes[to].floor;
  }

  // [from, to, the step of its colour, its risk, ...notes], if there is such an arc.
  arc([from, to]) {
    return this.arcsFrom[from].find((arc) => arc[1] === to);
  }

  // The indices of those ids that are on this map.
  numbered(ids) {
    return ids.map((id) => this.numbers.get(id)).filter((node) => node !== undefined);
  }

  nameOf([from, to]) {
    const [start, end] = [this.nodes[from], this.nodes[to]];
    if (!start.corner && !end.corner) return from === to ? start.id : `${start.id} → ${end.id}`;
    if (!start.corner) return `leg from ${start.id}`;
    if (!end.corner) return `leg to ${end.id}`;
    const middle = { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 };
    const near = nearest(this.nodes, (node) => (node.corner ? Infinity : distanceBetween(node, middle)));
    return `${from === to ? 'turn' : 'leg'} near ${near.id}`;
  }

  // The shared hazards of an arc, which hold in both directions.
  hazardsOn([from, to]) {
    return this.hazards.filter(({ steps }) => from !== to && steps.some((step) => step.includes(from) && step.includes(to)));
  }

  // A point of the page in the map's own metres.
  metresOf({ x, y, floor }) {
    const [left, bottom] = this.floors[floor].zero;
    return { x: x - left, y: bottom - y };
  }

  // Where some of the map's own metres are drawn, on the base's floor.
  spotAt([x, y]) {
    const { floor } = this.nodes[this.base];
    const [left, bottom] = this.floors[floor].zero;
    return { x: left + x, y: bottom - y, floor };
  }

  // The nodes whose ids hold a text: the one that is that text, then targets, then the rest.
  search(text) {
    const wanted = text.trim().toLowerCase();
    const rank = ({ id, target, corner }) => (id === text ? 0 : id.toLowerCase() === wanted ? 1 : target ? 2 : corner ? 4 : 3);
    return [...this.nodes.keys()].filter((node) => this.nodes[node].id.toLowerCase().includes(wanted))
      .sort((one, other) => rank(this.nodes[one]) - rank(this.nodes[other]));
  }

  robotStyle(name) {
    const index = this.robots.findIndex((robot) => robot.name === name);
    const { onLight, onDark } = this.robots[index] ?? { onLight: 'grey', onDark: 'grey' };
    return { class: 'robot', style: `--on-light: ${onLight}; --on-dark: ${onDark}`,
      'stroke-dasharray': DASHES[Math.max(0, index) % DASHES.length] };
  }

  // A robot's name, behind a sample of its line.
  robotName(name) {
    return html('span', { class: 'robot-name' }, svg('svg', { class: 'sample' },
      svg('line', { ...this.robotStyle(name), x2: 26, y1: 5, y2: 5, 'stroke-width': 3 })), name);
  }
}
