// The front: the expected value kept against expected reward. Where all values are 1, that
// is the survivors.

function ticks(low, high, most) {
  const rough = (high - low) / most;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  const found = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(+(n * step).toPrecision(9));
  return found;
}

class Chart {
  constructor(element) {
    this.element = element;
    this.draw();
  }

  draw() {
    const { width, height } = this.element.getBoundingClientRect();
    const [left, right, top, bottom] = [54, width - 14, 16, height - 40];
    const boldest = data.plans.at(-1);
    const team = data.totalValue;
    const most = 1.05 * boldest.reward || 1;
    const least = Math.max(0, boldest.kept - 0.15 * (team - boldest.kept || team));
    const x = this.x = (reward) => left + (right - left) * reward / most;
    const y = this.y = (kept) => bottom - (bottom - top) * (kept - least) / (team - least);
    const steps = data.plans.map((plan) => `V${y(plan.kept)}H${x(plan.reward)}`).join('');
    const middle = { 'text-anchor': 'middle' };
    this.marks = svg('g');
    this.element.replaceChildren(
      ...ticks(0, most, width / 70).flatMap((tick) => [
        svg('line', { class: 'grid', x1: x(tick), x2: x(tick), y1: top, y2: bottom }),
        svg('text', { ...middle, x: x(tick), y: bottom + 16 }, tick)]),
      ...ticks(least, team, height / 50).flatMap((tick) => [
        svg('line', { class: 'grid', x1: left, x2: right, y1: y(tick), y2: y(tick) }),
        svg('text', { 'text-anchor': 'end', x: left - 9, y: y(tick) + 4 }, tick)]),
      svg('text', { ...middle, x: (left + right) / 2, y: height - 5 }, 'expected reward'),
      svg('text', { ...middle, transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` },
        `expected ${data.kept}`),
      svg('path', { class: 'area', d: `M${left} ${bottom}${steps}V${bottom}Z` }),
      svg('g', {}, ...data.plans.map((plan) => svg('circle', {
        class: 'plan', 'data-id': plan.id, cx: x(plan.reward), cy: y(plan.kept), r: 3 }))),
      this.marks);
  }

  at(index) {
    return [this.x(data.plans[index].reward), this.y(data.plans[index].kept)];
  }

  // The index of the plan near a pointer event, or null.
  near(event) {
    const frame = this.element.getBoundingClientRect();
    let [nearest, least] = [null, 40];
    data.plans.forEach((plan, index) => {
      const [x, y] = this.at(index);
      const distance = Math.hypot(event.clientX - frame.left - x, event.clientY - frame.top - y);
      if (distance < least) [nearest, least] = [index, distance];
    });
    return nearest;
  }

  mark({ shown, pinned, best, cost }) {
    const [x, y] = this.at(best);
    // Every point on this line is worth as much as the best plan.
    const angle = Math.atan2(this.y(0) - this.y(1), this.x(cost) - this.x(0));
    const [dx, dy] = [70 * Math.cos(angle), 70 * Math.sin(angle)];
    const label = (index, text) => {
      const [left, top] = this.at(index);
      const roomy = left > 150;
      return svg('text', { x: left + (roomy ? -13 : 4), y: top + (roomy ? 16 : 28),
        'text-anchor': roomy ? 'end' : 'start' }, text);
    };
    const marks = [
      svg('line', { class: 'tangent', x1: x - dx, y1: y - dy, x2: x + dx, y2: y + dy }),
      svg('circle', { id: 'best', class: 'ring', 'data-id': data.plans[best].id, cx: x, cy: y, r: 11 }),
      label(best, 'best at this worth')];
    if (pinned !== null) {
      const [left, top] = this.at(pinned);
      marks.push(svg('rect', { class: 'ring', x: left - 7, y: top - 7, width: 14, height: 14 }));
    }
    const [cx, cy] = this.at(shown);
    this.marks.replaceChildren(...marks, svg('circle', { class: 'shown', cx, cy, r: 6 }));
  }
}
