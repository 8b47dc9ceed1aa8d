// The robots on the map. They move many times a second, so a mark is kept until its look changes.

// Robots on one spot stand side by side, up to so many.
const MOST_SIDE_BY_SIDE = 5;
// More robots than this get smaller marks.
const MOST_LARGE_MARKS = 12;

// In place of the arrow of its heading: two bars, an exclamation mark, and a question mark.
const GLYPHS = { standing: 'M-4.5 -5h3v10h-3ZM1.5 -5h3v10h-3Z', blocked: 'M-1.5 -6h3v7h-3ZM-1.5 3h3v3h-3Z',
  silent: 'M-4 -2.5a4 4 0 1 1 5.2 3.8v.9h-2.4v-3H0a1.7 1.7 0 1 0 -1.7 -1.7ZM-1.2 3.6h2.4v2.4h-2.4Z' };

// A curve between two pixels, which cannot be taken for an arc of the map.
const bow = ([x1, y1], [x2, y2]) => `M${x1} ${y1}Q${(x1 + x2) / 2 - (y2 - y1) / 4} ${(y1 + y2) / 2 + (x2 - x1) / 4} ${x2} ${y2}`;

function markParts({ kind, degrees, isSelected, text, side }) {
  const parts = [kind === 'lost' ? svg('path', { class: 'wreck', d: `M0 0${cross(6)}` }) :
    svg('rect', { class: 'body', x: -9, y: -9, width: 18, height: 18, rx: 4 })];
  if (degrees !== null) parts.push(svg('path', { class: 'nose', d: 'M6.5 0L-4 4.5L-2 0L-4 -4.5Z', transform: `rotate(${degrees})` }));
  if (kind in GLYPHS) parts.push(svg('path', { class: 'nose', d: GLYPHS[kind] }));
  if (isSelected) parts.push(svg('circle', { class: 'selected', r: 16 }));
  if (side) parts.push(svg('text', { class: 'strong', x: 15 * side, y: 4, 'text-anchor': side < 0 ? 'end' : 'start' }, text));
  return parts;
}

class RobotMarks {
  constructor(sheet) {
    Object.assign(this, { sheet, marks: new Map(), pixels: new Map(), waits: svg('path', { class: 'waits' }) });
    sheet.append(this.waits);
  }

  // Each robot is {name, x, y}. It may have a `kind` (lost, silent, standing, blocked), a `yaw`,
  // `isSelected`, a `note` to follow its name, and the names of the robots that it `waitsFor`.
  show(robots, site, viewport) {
    const isCrowded = robots.length > MOST_LARGE_MARKS;
    this.sheet.classList.toggle('crowded', isCrowded);
    const crowds = new Map();
    this.pixels = new Map(robots.map((robot) => {
      const [x, y] = viewport.pixelOf(robot);
      const spot = `${Math.round(x / 6)} ${Math.round(y / 6)}`;
      const before = crowds.get(spot) ?? 0;
      crowds.set(spot, before + 1);
      const step = (isCrowded ? 13 : 19) * (y > viewport.down - 90 ? -1 : 1);
      return [robot, [x, y + step * Math.min(before, MOST_SIDE_BY_SIDE - 1)]];
    }));
    const byName = new Map([...this.pixels].map(([{ name }, pixel]) => [name, pixel]));
    for (const [name, { group }] of this.marks) {
      if (byName.has(name)) continue;
      group.remove();
      this.marks.delete(name);
    }
    // No name may cover a mark.
    const labels = new Labels(viewport);
    for (const [x, y] of byName.values()) labels.boxes.push({ x: x - 7, y, width: 14 });
    for (const [robot, pixel] of this.pixels) this.place(robot, pixel, site.robotStyle(robot.name).style, labels);
    const waits = robots.flatMap(({ name, waitsFor = [] }) =>
      waitsFor.filter((other) => byName.has(other)).map((other) => bow(byName.get(name), byName.get(other))));
    if (this.waits.getAttribute('d') !== waits.join('')) this.waits.setAttribute('d', waits.join(''));
  }

  // It gets its name on a side where `labels` has room for that.
  place({ name, kind, yaw, note, isSelected }, [x, y], style, labels) {
    if (!this.marks.has(name)) this.marks.set(name, { group: this.sheet.appendChild(svg('g', { 'data-robot': name })) });
    const mark = this.marks.get(name);
    const text = shortened(name) + (note ? ` ${note}` : '');
    if (text !== mark.text) Object.assign(mark, { text, width: widthOf(text, { isStrong: true }) });
    const lefts = new Map([[1, x + 15], [-1, x - 15 - mark.width]]);
    const sides = [1, -1].filter((side) => lefts.get(side) >= 0 && lefts.get(side) + mark.width <= labels.across);
    const side = sides.find((each) => labels.claim(lefts.get(each), y, mark.width)) ?? (isSelected && sides[0]);
    const look = { kind, isSelected, text, style, side,
      degrees: Number.isFinite(yaw) && !kind ? Math.round(-yaw * 180 / Math.PI) : null };
    if (JSON.stringify(look) !== mark.look) {
      mark.look = JSON.stringify(look);
      fill(mark.group, { class: `robot marker ${kind ?? ''}`, style }).replaceChildren(...markParts(look));
    }
    const transform = `translate(${x.toFixed(1)} ${y.toFixed(1)})`;
    if (transform !== mark.group.getAttribute('transform')) mark.group.setAttribute('transform', transform);
  }
}
