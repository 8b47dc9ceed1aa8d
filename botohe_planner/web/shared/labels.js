// What keeps its size on the screen: signs, badges and names. All of this is in pixels.
import { clamp, svg } from './elements.js';

/** @import { Size } from './viewport.js' */
/** @typedef {number[]} Pixel */

const LINE_HEIGHT = 14;
const MOST_LETTERS = 22;

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement('canvas').getContext('2d'));
ruler.font = '11px system-ui, sans-serif';

/** @type {(text: string, look: {isStrong: boolean}) => number} */
export const widthOf = (text, { isStrong }) => ruler.measureText(text).width * (isStrong ? 1.12 : 1);

/**
 * Long names tend to differ at their ends, so it is the middle that goes.
 * @param {string} name
 */
export function shortened(name) {
  const letters = [...name];
  return letters.length <= MOST_LETTERS ? name : `${letters.slice(0, 6).join('')}…${letters.slice(-12).join('')}`;
}

/** Collects marks, and leaves out a name that has no room. */
export class Labels {
  /** @param {Size} size */
  constructor({ across, down }) {
    this.across = across;
    this.down = down;
    /** @type {SVGElement[]} */
    this.items = [];
    /** @type {{x: number, y: number, width: number}[]} */
    this.boxes = [];
    /** The lines below its place that a badge tries, in order. */
    this.badgeLines = [0, 1, 2, 3, 4];
  }

  /** @param {Pixel} pixel */
  holds([x, y]) {
    return x >= 0 && y >= 0 && x <= this.across && y <= this.down;
  }

  /**
   * Takes the room for a text that begins at x and stands on y, if that is free.
   * @param {number} x
   * @param {number} y
   * @param {number} width
   */
  claim(x, y, width) {
    const isFree = this.boxes.every(
      (box) => Math.abs(box.y - y) >= LINE_HEIGHT || x > box.x + box.width + 3 || box.x > x + width + 3);
    if (isFree) this.boxes.push({ x, y, width });
    return isFree;
  }

  /**
   * Above a point, or else below it.
   * @param {string} text
   * @param {Pixel} pixel
   * @param {number} gap
   */
  name(text, [x, y], gap, kind = '') {
    if (!this.holds([x, y])) return;
    const width = widthOf(text, { isStrong: Boolean(kind) });
    const left = clamp(x - width / 2, 2, this.across - width - 2);
    const line = [y - gap, y + gap + 8].find((each) => each > 9 && each < this.down && this.claim(left, each, width));
    if (line !== undefined) this.items.push(svg('text', { class: kind, x: left, y: line }, text));
  }

  /**
   * As far below a point as `drop` says, or further down if that is taken.
   * @param {string | number} text
   * @param {Pixel} pixel
   */
  badge(text, [x, y], drop = 0, kind = '') {
    if (!this.holds([x, y])) return;
    const top = this.badgeLines.map((line) => y + drop + 17 * line)
      .find((each) => this.claim(x - 8, each + 4, 16)) ?? y;
    this.items.push(svg('path', { class: 'leader', d: `M${x} ${y}V${top}` }),
      svg('circle', { class: `badge ${kind}`, cx: x, cy: top, r: 8 }),
      svg('text', { class: 'on-badge', x, y: top + 4 }, text));
  }

  /**
   * @param {string} kind
   * @param {Pixel} pixel
   * @param {string} outline
   */
  sign(kind, [x, y], outline) {
    if (this.holds([x, y])) this.items.push(svg('path', { class: kind, d: `M${x} ${y}${outline}` }));
  }
}

/** @typedef {(radius: number) => string} Outline For `Labels.sign`, about a centre. */

/** @type {Outline} */
export const ring = (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
/** @type {Outline} */
export const square = (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}Z`;
/** @type {Outline} */
export const triangle = (r) => `m0 ${-r}l${0.87 * r} ${1.5 * r}h${-1.74 * r}Z`;
/** @type {Outline} */
export const diamond = (r) => `m0 ${-r}l${r} ${r}l${-r} ${r}l${-r} ${-r}Z`;
/** @type {Outline} */
export const hexagon = (r) => `m${-r} 0l${r / 2} ${-0.87 * r}h${r}l${r / 2} ${0.87 * r}l${-r / 2} ${0.87 * r}h${-r}Z`;
/** @type {Outline} */
export const cross = (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;
