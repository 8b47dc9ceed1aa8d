// Pans and zooms by mouse, wheel, touch and keys. `scale` is in pixels for each unit of the map.
import { clamp } from './elements.js';

/** @import { Box, Point } from './site.js' */
/** @typedef {{across: number, down: number}} Size In pixels. */

// A pointer that moves further than this, in pixels, drags and does not tap.
const TAP_REACH = 7;
// Pixels round a map that fits, for the marks and names at its edge.
const MARGIN = 14;

/**
 * An element that is hidden has no size, and is taken as one pixel.
 * @param {Element} element
 */
function sizeOf(element) {
  const { width, height } = element.getBoundingClientRect();
  return { across: Math.max(1, width), down: Math.max(1, height) };
}

export class Viewport {
  /**
   * A map for paper is given its `size`, since it is drawn before the paper is laid out.
   * @param {HTMLElement} element
   * @param {{changed: () => void, tapped: (event: PointerEvent) => unknown, size?: Size}} options
   */
  constructor(element, { changed, tapped, size }) {
    this.element = element;
    this.changed = changed;
    this.size = size;
    /** @type {Map<number, PointerEvent>} */
    this.pointers = new Map();
    /** @type {PointerEvent | null} */
    this.tap = null;
    this.box = [0, 0, 1, 1];
    this.closeness = 1;
    this.centre = { x: 0, y: 0 };
    this.across = 1;
    this.down = 1;
    this.scale = 1;
    this.view = { x: 0, y: 0, width: 1, height: 1 };
    if (!size) this.listen(tapped);
  }

  /** @param {(event: PointerEvent) => unknown} tapped */
  listen(tapped) {
    const { element } = this;
    element.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.pointOf(event));
    }, { passive: false });
    element.addEventListener('pointerdown', (event) => {
      if (event.button) return;
      element.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
      this.tap = this.pointers.size === 1 ? event : null;
    });
    element.addEventListener('pointermove', (event) => this.drag(event));
    for (const kind of /** @type {const} */ (['pointerup', 'pointercancel'])) {
      element.addEventListener(kind, (event) => this.pointers.delete(event.pointerId));
    }
    element.addEventListener('click', (event) => this.tap && tapped(event));
    element.addEventListener('keydown', (event) => this.press(event));
    new ResizeObserver(() => this.apply()).observe(element);
  }

  /**
   * The view is kept as `closeness` times the scale that fits `box`, so it outlasts a resize.
   * @param {Box} box
   */
  fit(box) {
    const [x, y, width, height] = this.box = box;
    this.closeness = 1;
    this.moveTo({ x: x + width / 2, y: y + height / 2 });
  }

  /** @param {Point} centre */
  moveTo({ x, y }) {
    this.centre = { x, y };
    this.apply();
  }

  /** @param {number} factor */
  zoom(factor, fixed = this.centre) {
    const closeness = this.size ? this.closeness * factor : clamp(this.closeness * factor, 1 / 4, 500);
    const kept = this.closeness / closeness;
    this.closeness = closeness;
    this.moveTo({ x: fixed.x + (this.centre.x - fixed.x) * kept, y: fixed.y + (this.centre.y - fixed.y) * kept });
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.moveTo({ x: this.centre.x + right / this.scale, y: this.centre.y + down / this.scale });
  }

  /** @param {PointerEvent} event */
  drag(event) {
    const last = this.pointers.get(event.pointerId);
    /** @type {(one: MouseEvent, other: MouseEvent) => number} */
    const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    if (!last || (this.tap && apart(event, this.tap) < TAP_REACH)) return;
    this.tap = null;
    const other = [...this.pointers.values()].find((each) => each !== last);
    this.pointers.set(event.pointerId, event);
    if (other) this.zoom(apart(event, other) / (apart(last, other) || 1), this.pointOf(other));
    else this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const way = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
    const factor = { '+': 1.6, '=': 1.6, '-': 1 / 1.6 }[event.key];
    if (!(way || factor) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (way) this.pan(way[0], way[1]);
    else if (factor) this.zoom(factor);
  }

  /** @param {MouseEvent} event */
  pointOf(event) {
    this.apply({ onlyIfResized: true });
    const frame = this.element.getBoundingClientRect();
    return { x: this.view.x + (event.clientX - frame.left) / this.scale,
      y: this.view.y + (event.clientY - frame.top) / this.scale };
  }

  /** @param {Point} point */
  pixelOf({ x, y }) {
    return [(x - this.view.x) * this.scale, (y - this.view.y) * this.scale];
  }

  apply({ onlyIfResized = false } = {}) {
    const { across, down } = this.size ?? sizeOf(this.element);
    if (onlyIfResized && across === this.across && down === this.down) return;
    /** @param {number} pixels */
    const room = (pixels) => Math.max(pixels / 2, pixels - 2 * MARGIN);
    const scale = this.closeness * Math.min(room(across) / this.box[2], room(down) / this.box[3]);
    const [width, height] = [across / scale, down / scale];
    Object.assign(this, { across, down, scale,
      view: { x: this.centre.x - width / 2, y: this.centre.y - height / 2, width, height } });
    this.changed();
  }
}
