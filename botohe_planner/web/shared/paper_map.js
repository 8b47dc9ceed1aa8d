// The map at a size of its own, so that the window has no say in what is printed.
import { html, svg } from './elements.js';
import { shortened, widthOf } from './labels.js';
import { SiteMap } from './map.js';

/** @import { Labels } from './labels.js' */
/** @import { Size } from './viewport.js' */
/** @typedef {{left: number, top: number, right: number, bottom: number}} Rectangle In pixels. */

const TEXT_HEIGHT = 12;
// Where a name may stand from its node, the best first.
const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
// A name is so many pixels nearer to its node than to any other that it might be taken to mean.
const CLEARANCE = 3;

/** @type {(pixel: number[], reach: number) => Rectangle} */
const around = ([x, y], reach) => ({ left: x - reach, top: y - reach, right: x + reach, bottom: y + reach });

/** @type {(one: Rectangle, other: Rectangle) => boolean} */
const overlap = (one, other) =>
  one.left < other.right + 3 && other.left < one.right + 3 && one.top < other.bottom && other.top < one.bottom;

/** @type {(box: Rectangle, pixel: number[]) => number} */
const gapTo = ({ left, top, right, bottom }, [x, y]) =>
  Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));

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

  /**
   * Nobody can point at paper, so each name that has room is written, and only where it cannot be
   * taken for that of another node.
   * @param {Labels} labels
   * @param {number[]} shown
   */
  nameNodes(labels, shown) {
    const { site } = this;
    const isShown = new Set(shown);
    const wanted = this.wanted.filter((node) => isShown.has(node));
    const rivals = [...new Set([...wanted, ...shown.filter((node) => site.nodes[node].target)])].map(
      (node) => ({ node, pixel: this.pixelOf(node), rim: this.rimOf(node) }));
    const taken = this.takenBy(labels);
    this.named = new Set();
    for (const node of wanted) {
      const { id, target } = site.nodes[node];
      const isStrong = Boolean(target) || node === site.base;
      const pixel = this.pixelOf(node);
      /** @param {Rectangle} box */
      const isFree = (box) => labels.holds([box.left, box.top]) && labels.holds([box.right, box.bottom]) &&
        !taken.some((other) => overlap(box, other)) && rivals.every((rival) => rival.node === node ||
          gapTo(box, rival.pixel) >= Math.max(rival.rim, gapTo(box, pixel) + CLEARANCE));
      for (const name of new Set([id, shortened(id)])) {
        const text = `${name} ${this.waysFrom(node)}`.trim();
        const box = this.boxesAt(node, widthOf(text, { isStrong })).find(isFree);
        if (!box) continue;
        taken.push(box);
        this.named.add(node);
        labels.items.push(svg('text', { class: isStrong && 'strong', 'text-anchor': 'middle',
          x: (box.left + box.right) / 2, y: box.bottom - 2.5 }, text));
        break;
      }
    }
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
    return [...robots, ...labels.boxes.map(({ x, y, width }) => ({ left: x, right: x + width, top: y - 12, bottom: y + 4 }))];
  }

  /**
   * Where a text of this width could stand at a node: close to it, or else clear of a mark on it.
   * @param {number} node
   * @param {number} width
   * @returns {Rectangle[]}
   */
  boxesAt(node, width) {
    const [x, y] = this.pixelOf(node);
    const close = Math.max(this.rimOf(node), node === this.site.base ? 6 : 0) + 2;
    return [close, Math.max(close, 13)].flatMap((gap) => SIDES.map(([right, down]) => {
      const reach = right && down ? 0.75 * gap : gap;
      const [left, top] = [x + right * (reach + width / 2) - width / 2, y + down * (reach + TEXT_HEIGHT / 2) - TEXT_HEIGHT / 2];
      return { left, top, right: left + width, bottom: top + TEXT_HEIGHT };
    }));
  }
}
