// The map at a size of its own, so that the window has no say in what is printed.
import { drawBearings } from './compass.js';
import { clamp, html, svg } from './elements.js';
import { plain } from './figures.js';
import { Labels, shortened, widthOf } from './labels.js';
import { SiteMap } from './map.js';

/** @import { Size } from './viewport.js' */
/** @typedef {{left: number, top: number, right: number, bottom: number}} Rectangle In pixels. */

const TEXT_HEIGHT = 12;
// Targets grow no larger, so that a closer map has more room between them.
const MOST_RADIUS = 10;
// Where a name may stand from its node, the best first.
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
// A name is so many pixels nearer to its node than to any other that it might be taken to mean.
const CLEARANCE = 5;
// With fewer pixels between neighbours, the names of mere waypoints would hide the trails.
const ROOMY_SPACING = 50;

/** @type {(pixel: number[], reach: number) => Rectangle} */
const around = ([x, y], reach) => ({ left: x - reach, top: y - reach, right: x + reach, bottom: y + reach });

/** @type {(claimed: Labels['boxes'][number]) => Rectangle} */
const boxOfText = ({ x, y, width }) => ({ left: x, right: x + width, top: y - 12, bottom: y + 4 });

/** @type {(one: Rectangle, other: Rectangle) => boolean} */
const overlap = (one, other) =>
  one.left < other.right + 3 && other.left < one.right + 3 && one.top < other.bottom && other.top < one.bottom;

/** @type {(box: Rectangle, pixel: number[]) => number} */
const gapTo = ({ left, top, right, bottom }, [x, y]) =>
  Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));

/**
 * Where a text of some width could stand at a mark: close to its rim, or else clear of a robot on it.
 * @param {number[]} pixel
 * @param {number} rim
 * @param {number} width
 * @returns {Rectangle[]}
 */
function boxesAt([x, y], rim, width) {
  return [rim + 4, Math.max(rim + 8, 13)].flatMap((gap) => SIDES.map(([right, down]) => {
    const reach = right && down ? 0.8 * gap : gap;
    const [left, top] = [x + right * (reach + width / 2) - width / 2, y + down * (reach + TEXT_HEIGHT / 2) - TEXT_HEIGHT / 2];
    return { left, top, right: left + width, bottom: top + TEXT_HEIGHT };
  }));
}

/** On paper, what a badge covers or what is off the edge cannot be brought into view. */
class PaperLabels extends Labels {
  /**
   * @param {Size} size
   * @param {Rectangle[]} marks They are kept clear.
   */
  constructor(size, marks) {
    super(size);
    this.marks = marks;
    this.badgeLines = [0, 1, -1, 2, -2, 3, -3, 4, -4];
  }

  /** @type {Labels['claim']} */
  claim(x, y, width) {
    const box = boxOfText({ x, y, width });
    return box.top >= 0 && box.bottom <= this.down && !this.marks.some((mark) => overlap(box, mark)) && super.claim(x, y, width);
  }
}

export class PaperMap extends SiteMap {
  /** @param {Size} size */
  constructor(size) {
    const element = html('div');
    super(element, { size });
    this.frame = html('div', { class: 'paper-frame', style: `aspect-ratio: ${size.across} / ${size.down}` }, element);
    /** @type {number[]} The nodes to name, those that matter most first. */
    this.wanted = [];
    /** @type {Set<number>} Those that had room. */
    this.named = new Set();
  }

  /** @param {number} node */
  radiusOf(node) {
    return Math.min(super.radiusOf(node), MOST_RADIUS / this.viewport.scale);
  }

  emptyLabels() {
    const marked = [this.site.base, ...this.site.targets].filter((node) => this.shows(node));
    return new PaperLabels(this.viewport, marked.map((node) => around(this.pixelOf(node), 0.7 * this.rimOf(node))));
  }

  /**
   * The scale bar stands under the map.
   * @param {Labels} labels
   */
  drawCompass(labels) {
    drawBearings(labels, this.site);
  }

  /** The zones of this floor, each with a name for the legend and the highest point of its outline. */
  get zones() {
    return this.site.scenery.zones.flatMap(({ label, path, floor }, index) => {
      if (!this.showsFloor(floor)) return [];
      const corners = [...path.matchAll(/[ML]([^ ]+) ([^MLZ]+)/g)].map(([, x, y]) => ({ x: Number(x), y: Number(y) }));
      return [{ name: `zone ${index + 1}`, label, top: corners.reduce((top, each) => (each.y < top.y ? each : top)) }];
    });
  }

  /**
   * Nobody can point at paper, so each name that has room is written, and only where it cannot be
   * taken for that of another node.
   * @param {Labels} labels
   * @param {number[]} shown
   */
  nameNodes(labels, shown) {
    const { site } = this;
    const isShown = new Set(shown);
    const waypoints = site.unit * this.viewport.scale < ROOMY_SPACING ? [] : this.drawing.trails.flatMap(({ nodes }) => nodes);
    const wanted = [...new Set([...this.wanted, ...waypoints])].filter((node) => isShown.has(node) && !site.nodes[node].corner);
    const rivals = [...new Set([...wanted, ...shown.filter((node) => site.nodes[node].target)])].map(
      (node) => ({ node, pixel: this.pixelOf(node), rim: this.rimOf(node) }));
    const taken = this.takenBy(labels);
    /** @param {Rectangle} box */
    const fits = (box) => labels.holds([box.left, box.top]) && labels.holds([box.right, box.bottom]) &&
      !taken.some((other) => overlap(box, other));
    /** @type {(text: string, box: Rectangle, kind: string) => void} */
    const write = (text, box, kind) => {
      taken.push(box);
      // The screen's halo would write each letter twice, and a PDF could then not be searched for a name.
      labels.items.push(svg('g', { class: 'plate' },
        svg('rect', { x: box.left, y: box.top, width: box.right - box.left, height: TEXT_HEIGHT, rx: 3 }),
        svg('text', { class: kind, x: (box.left + box.right) / 2, y: box.bottom - 2.5 }, text)));
    };
    this.named = new Set();
    for (const node of wanted) {
      const { id, target, demand } = site.nodes[node];
      const isStrong = Boolean(target) || node === site.base;
      const pixel = this.pixelOf(node);
      /** @param {Rectangle} box */
      const isFree = (box) => fits(box) && rivals.every((rival) => rival.node === node ||
        gapTo(box, rival.pixel) >= Math.max(rival.rim, gapTo(box, pixel) + CLEARANCE));
      for (const name of new Set([id, shortened(id)])) {
        const text = [name, demand && `[${plain(demand)}]`, this.waysFrom(node)].filter(Boolean).join(' ');
        const box = boxesAt(pixel, Math.max(this.rimOf(node), node === site.base ? 6 : 0), widthOf(text, { isStrong })).find(isFree);
        if (!box) continue;
        labels.items.push(this.leaderTo(box, node));
        write(text, box, isStrong ? 'strong' : '');
        this.named.add(node);
        break;
      }
    }
    for (const { name, top } of this.zones) {
      const box = boxesAt(this.viewport.pixelOf(top), 0, widthOf(name, { isStrong: false })).find(
        (each) => fits(each) && rivals.every(({ pixel, rim }) => gapTo(each, pixel) >= rim));
      if (box) write(name, box, 'zone-name');
    }
  }

  /**
   * A line from a node's rim to its name.
   * @param {Rectangle} box
   * @param {number} node
   */
  leaderTo({ left, top, right, bottom }, node) {
    const [x, y] = this.pixelOf(node);
    const [dx, dy] = [clamp(x, left, right) - x, clamp(y, top, bottom) - y];
    const share = this.rimOf(node) / Math.hypot(dx, dy);
    return svg('path', { class: 'leader', d: `M${x + share * dx} ${y + share * dy}L${x + dx} ${y + dy}` });
  }

  /**
   * The room that badges, other names and robots have.
   * @param {Labels} labels
   * @returns {Rectangle[]}
   */
  takenBy(labels) {
    const robots = [...this.robotMarks.pixels].map(([{ name }, pixel]) => {
      const width = 15 + widthOf(shortened(name), { isStrong: true });
      const side = pixel[0] + width <= labels.across ? { right: pixel[0] + width } : { left: pixel[0] - width };
      return { ...around(pixel, 9), ...side };
    });
    return [...robots, ...labels.boxes.map(boxOfText)];
  }
}
