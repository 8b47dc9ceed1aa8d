// Pans and zooms an SVG element by mouse, wheel and touch.

class Viewport {
  constructor(element, changed) {
    this.element = element;
    this.changed = changed;
    this.pointers = new Map();
    element.addEventListener('wheel', (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, this.pointOf(event));
    }, { passive: false });
    element.addEventListener('pointerdown', (event) => {
      element.setPointerCapture(event.pointerId);
      this.pointers.set(event.pointerId, event);
    });
    element.addEventListener('pointermove', (event) => this.drag(event));
    for (const kind of ['pointerup', 'pointercancel']) {
      element.addEventListener(kind, (event) => this.pointers.delete(event.pointerId));
    }
  }

  // `scale` is in pixels for each unit of the map.
  fit([x, y, width, height]) {
    const frame = this.element.getBoundingClientRect();
    this.centre = { x: x + width / 2, y: y + height / 2 };
    this.scale = this.fitted = Math.min(frame.width / width, frame.height / height);
    this.apply();
  }

  zoom(factor, fixed = this.centre) {
    const scale = Math.min(500 * this.fitted, Math.max(this.fitted / 4, this.scale * factor));
    const kept = this.scale / scale;
    this.centre = {
      x: fixed.x + (this.centre.x - fixed.x) * kept, y: fixed.y + (this.centre.y - fixed.y) * kept };
    this.scale = scale;
    this.apply();
  }

  drag(event) {
    const last = this.pointers.get(event.pointerId);
    if (!last) return;
    const other = [...this.pointers.values()].find((each) => each !== last);
    this.pointers.set(event.pointerId, event);
    if (other) {
      const apart = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
      this.zoom(apart(event) / (apart(last) || 1), this.pointOf(other));
    } else {
      this.centre.x -= (event.clientX - last.clientX) / this.scale;
      this.centre.y -= (event.clientY - last.clientY) / this.scale;
      this.apply();
    }
  }

  pointOf(event) {
    const frame = this.element.getBoundingClientRect();
    return { x: this.view.x + (event.clientX - frame.left) / this.scale,
      y: this.view.y + (event.clientY - frame.top) / this.scale };
  }

  apply() {
    const frame = this.element.getBoundingClientRect();
    const [width, height] = [frame.width / this.scale, frame.height / this.scale];
    this.view = { x: this.centre.x - width / 2, y: this.centre.y - height / 2, width, height };
    this.element.setAttribute('viewBox', Object.values(this.view).join(' '));
    this.changed();
  }
}
