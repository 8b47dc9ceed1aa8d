// The one chart of every page: what a front trades against its expected reward. That is its safety,
// or on a map without risk the team's dose.

function ticks(low, high, most) {
  const rough = (high - low) / Math.max(1, most);
  if (!(rough > 1e-12 * Math.abs(high))) return [];
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  const found = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) found.push(+(n * step).toPrecision(13));
  return found;
}

const tickText = (tick) => tick.toLocaleString(
  'en', { notation: tick >= 10000 ? 'compact' : 'standard', maximumSignificantDigits: 13 });

class Chart {
  constructor(element) {
    Object.assign(this, { element, front: null, marked: {} });
    new ResizeObserver(() => this.draw()).observe(element);
  }

  // A front is {plans, axis, totalValue}, each plan {id, reward, safety, dose}, the safest first.
  setFront(front) {
    this.front = front;
    this.element.setAttribute('aria-label', `The ${front.axis.label} against expected reward`);
    this.draw();
  }

  get isOfDose() {
    return this.front.axis.kind === 'dose';
  }

  heightOf(plan) {
    return this.isOfDose ? plan.dose : plan.safety;
  }

  // The heights at the foot and the head of the chart.
  get range() {
    const { plans, totalValue: team } = this.front;
    if (this.isOfDose) return [0, 1.08 * Math.max(...plans.map((plan) => plan.dose)) || 1];
    const { safety } = plans.at(-1);
    return [Math.max(Math.min(0, safety), safety - 0.15 * (team - safety || team)), team];
  }

  draw() {
    const { width, height } = this.element.getBoundingClientRect();
    this.marks = null;
    this.element.replaceChildren();
    if (!this.front?.plans.length || width < 100 || height < 70) return;
    const { plans, axis } = this.front;
    const most = 1.05 * plans.at(-1).reward || 1;
    const [low, high] = this.range;
    const levels = ticks(low, high, height / 50);
    const left = 30 + 7 * Math.max(2, ...levels.map((tick) => tickText(tick).length));
    const [right, top, bottom] = [width - 16, 16, height - 40];
    const x = this.x = (reward) => left + (right - left) * reward / most;
    const y = this.y = (level) => bottom - (bottom - top) * (level - low) / (high - low);
    const worst = this.isOfDose ? top : bottom;
    const steps = plans.map((plan) => `V${y(this.heightOf(plan))}H${x(plan.reward)}`).join('');
    const middle = { 'text-anchor': 'middle' };
    this.element.append(
      ...ticks(0, most, width / 70).flatMap((tick) => [
        svg('line', { class: 'grid', x1: x(tick), x2: x(tick), y1: top, y2: bottom }),
        svg('text', { ...middle, x: x(tick), y: bottom + 16 }, tickText(tick))]),
      ...levels.flatMap((tick) => [
        svg('line', { class: 'grid', x1: left, x2: right, y1: y(tick), y2: y(tick) }),
        svg('text', { 'text-anchor': 'end', x: left - 9, y: y(tick) + 4 }, tickText(tick))]),
      svg('text', { ...middle, x: (left + right) / 2, y: height - 5 }, this.front.rewardTitle ?? 'expected reward'),
      svg('text', { ...middle, transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` },
        // A long title has no room on a low chart.
        axis.kind === 'priced' && height < 330 ? axis.label.replace('expected ', '').replace('the price of dose', 'dose') : axis.label),
      svg('path', { class: 'under', d: `M${left} ${worst}${steps}V${worst}Z` }),
      svg('g', {}, ...plans.map((plan) => svg('circle', {
        class: 'plan', 'data-id': plan.id, cx: x(plan.reward), cy: y(this.heightOf(plan)), r: 3 }))),
      this.marks = svg('g'));
    this.mark(this.marked);
  }

  at(plan) {
    return [this.x(plan.reward), this.y(this.heightOf(plan))];
  }

  // The plan near a pointer event, or null.
  near(event) {
    const frame = this.element.getBoundingClientRect();
    return this.marks && nearest(this.front.plans, (plan) => {
      const [x, y] = this.at(plan);
      return Math.hypot(event.clientX - frame.left - x, event.clientY - frame.top - y);
    }, 40);
  }

  // Each but `cost` is a plan, and may be missing.
  mark(marked) {
    const { chosen, pointed, compared, best, cost } = this.marked = marked;
    if (!this.marks) return;
    const marks = [];
    if (best && !this.isOfDose) {
      const [x, y] = this.at(best);
      // Every point on this line is worth as much as the best plan.
      const angle = Math.atan2(this.y(0) - this.y(1), this.x(cost) - this.x(0));
      const [dx, dy] = [70 * Math.cos(angle), 70 * Math.sin(angle)];
      const isRoomy = x > 170;
      marks.push(svg('line', { class: 'tangent', x1: x - dx, y1: y - dy, x2: x + dx, y2: y + dy }),
        svg('circle', { id: 'best', class: 'ring', 'data-id': best.id, cx: x, cy: y, r: 11 }),
        svg('text', { x: x + (isRoomy ? -13 : 4), y: y + (isRoomy ? 16 : 28), 'text-anchor': isRoomy ? 'end' : 'start' },
          'best at this worth'));
    }
    if (compared) marks.push(svg('path', { class: 'ring', d: `M${this.at(compared)}${square(7)}` }));
    if (pointed) marks.push(svg('path', { class: 'pointed', d: `M${this.at(pointed)}${ring(6)}` }));
    if (chosen) marks.push(svg('path', { class: 'chosen', d: `M${this.at(chosen)}${ring(6)}` }));
    this.marks.replaceChildren(...marks);
  }
}
