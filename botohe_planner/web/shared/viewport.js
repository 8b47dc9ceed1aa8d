// Pans and zooms by mouse, wheel, touch and keys. `scale` is in pixels for each unit of the map.

// A pointer that moves further than this, in pixels, drags and does not tap.
const TAP_REACH = 7;
// Pixels round a map that fits, for the marks and names at its edge.
const MARGIN = 14;

class Viewport {
  constructor(element, { changed, tapped }) {
    Object.assign(this, { element, changed, pointers: new Map(), box: [0, 0, 1, 1], closeness: 1 });
    this.centre = { x: 0, y: 0 };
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
    for (const kind of ['pointerup', 'pointercancel']) {
      element.addEventListener(kind, (event) => this.pointers.delete(event.pointerId));
    }
    element.addEventListener('click', (event) => this.tap && tapped(event));
    element.addEventListener('keydown', (event) => this.press(event));
    new ResizeObserver(() => this.apply()).observe(element);
  }

  // The view is kept as `closeness` times the scale that fits `box`, so it outlasts a resize.
  fit(box) {
    const [x, y, width, height] = this.box = box;
    this.closeness = 1;
    this.moveTo({ x: x + width / 2, y: y + height / 2 });
  }

  moveTo({ x, y }) {
    this.centre = { x, y };
    this.apply();
  }

  zoom(factor, fixed = this.centre) {
    const closeness = clamp(this.closeness * factor, 1 / 4, 500);
    const kept = this.closeness / closeness;
    this.closeness = closeness;
    this.moveTo({ x: fixed.x + (this.centre.x - fixed.x) * kept, y: fixed.y + (this.centre.y - fixed.y) * kept });
  }

  pan(right, down) {
    this.moveTo({ x: this.centre.x + right / this.scale, y: this.centre.y + down / this.scale });
  }

  drag(event) {
    const last = this.pointers.get(event.pointerId);
    const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    if (!last || (this.tap && apart(event, this.tap) < TAP_REACH)) return;
    this.tap = null;
    const other = [...this.pointers.values()].find((each) => each !== last);
    this.pointers.set(event.pointerId, event);
    if (other) this.zoom(apart(event, other) / (apart(last, other) || 1), this.pointOf(other));
    else this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
  }

  press(event) {
    const way = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
    const factor = { '+': 1.6, '=': 1.6, '-': 1 / 1.6 }[event.key];
    if (!(way || factor) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    if (way) this.pan(...way);
    else this.zoom(factor);
  }

  pointOf(event) {
    this.apply({ onlyIfResized: true });
    const frame = this.element.getBoundingClientRect();
    return { x: this.view.x + (event.clientX - frame.left) / this.scale,
      y: this.view.y + (event.clientY - frame.top) / this.scale };
  }

  pixelOf({ x, y }) {
    return [(x - this.view.x) * this.scale, (y - this.view.y) * this.scale];
  }

  // An element that is hidden has no size, and is taken as one pixel.
  apply({ onlyIfResized = false } = {}) {
    const frame = this.element.getBoundingClientRect();
    const [across, down] = [Math.max(1, frame.width), Math.max(1, frame.height)];
    if (onlyIfResized && across === this.across && down === this.down) return;
    const room = (pixels) => Math.max(pixels / 2, pixels - 2 * MARGIN);
    const scale = this.closeness * Math.min(room(across) / this.box[2], room(down) / this.box[3]);
    const [width, height] = [across / scale, down / scale];
    Object.assign(this, { across, down, scale,
      view: { x: this.centre.x - width / 2, y: this.centre.y - height / 2, width, height } });
    this.changed();
  }
}
