// The chart, with every way to choose a plan on it. The rules are those of analysis/choice.py.

const TOLERANCE = 1e-12;
const SLIDER_STEPS = 1000;

// By the key of a plan: its words, and what a typed number is divided by.
const LIMITS = { survivors: ['survivors', 1], kept: ['value kept', 1], allReturn: ['% all come back', 100], reward: ['reward', 1] };

// The worth at which two plans are as good as each other.
const breakEven = (safer, bolder) => (bolder.reward - safer.reward) / (safer.kept - bolder.kept || 1);

class FrontPanel {
  // `choose` is given a plan's id, and `point` an id or null.
  constructor(element, { tools = [], choose, point = () => {} }) {
    Object.assign(this, { choose, plans: [], cost: null, ids: {}, complaint: '' });
    const number = (id, label, onchange) => html('input', {
      id, type: 'number', min: 0, step: 'any', autocomplete: 'off', 'aria-label': label, onchange });
    this.costField = number('worth', 'Worth', () => this.chooseByCost(this.costField.valueAsNumber));
    this.slider = html('input', { id: 'cost', type: 'range', min: 0, max: SLIDER_STEPS, autocomplete: 'off',
      'aria-label': 'Worth', oninput: () => this.chooseByCost(this.costAt(this.slider.value), { isSlid: true }) });
    this.limitField = number('limit', 'Limit', () => this.chooseByLimit());
    this.limitMenu = html('select', { id: 'measure', 'aria-label': 'What is limited', autocomplete: 'off',
      onchange: () => this.chooseByLimit() },
    ...Object.entries(LIMITS).map(([value, [text]]) => html('option', { value }, text)));
    [this.priced, this.hint] = [html('label', { for: 'worth' }), html('p', { id: 'choice-hint', class: 'hint', role: 'status' })];
    const picture = svg('svg', { id: 'chart', role: 'img',
      onpointermove: (event) => event.pointerType !== 'touch' && point(this.chart.near(event)?.id ?? null),
      onpointerleave: () => point(null), onclick: (event) => this.pick(this.chart.near(event)) });
    element.classList.add('front-panel');
    element.append(
      html('div', { class: 'bar' }, button('← Safer', () => this.step(-1), { id: 'safer' }),
        button('Bolder →', () => this.step(1), { id: 'bolder' }), ...tools),
      picture, this.hint,
      html('div', { class: 'bar' }, this.priced, this.costField, this.slider),
      html('div', { class: 'bar' }, html('label', { for: 'limit' }, 'Expect at least'), this.limitField, this.limitMenu));
    this.chart = new Chart(picture);
  }

  // Beside what Chart takes, a front has `knee` and `hasValues`, and its plans the keys of LIMITS.
  setFront(front) {
    const [safest, ...others] = this.plans = front.plans;
    // A limit that was typed for the whole mission says nothing of what is left of it.
    if (front.isProposal !== this.isProposal) this.limitField.value = this.complaint = '';
    this.isProposal = front.isProposal;
    this.priced.textContent = `${front.hasValues ? 'A unit of value' : 'A robot'} is worth`;
    this.limitMenu.querySelector('[value=kept]').hidden = !front.hasValues;
    // The slider runs from 0 to a little beyond the worth at which the safest plan is best.
    this.mostCost = 1.1 * Math.max(0, ...others.map((plan) => breakEven(safest, plan))) || 1;
    if (!this.isCostGiven && safest) this.cost = this.costFavouring(this.plans.find(({ id }) => id === front.knee) ?? safest);
    this.showCost();
    this.chart.marked = {};
    this.chart.setFront(front);
    this.mark(this.ids);
  }

  // Takes the ids of the plans that are chosen, pointed at and compared with.
  mark(ids) {
    this.ids = ids;
    const [chosen, pointed, compared] = [ids.chosen, ids.pointed, ids.compared].map(
      (id) => this.plans.find((plan) => plan.id === id));
    this.chart.mark({ chosen, pointed, compared, best: this.bestAt(this.cost), cost: this.cost });
    this.say(pointed && pointed !== chosen ?
      `Reward ${amount(pointed.reward)}, survivors ${amount(pointed.survivors)}. Not chosen until you click.` : this.complaint);
  }

  say(text) {
    this.hint.textContent = text || 'Click a plan to choose it, or use the arrow keys.';
    this.hint.classList.toggle('loud', Boolean(text));
  }

  // It stays until the next choice, however often the panel is drawn.
  complain(text) {
    this.say(this.complaint = `${text} The choice is unchanged.`);
  }

  costAt(position) {
    return +(this.mostCost * (position / SLIDER_STEPS) ** 3).toPrecision(3);
  }

  // A round worth at which a plan is the best, if there is any.
  costFavouring(plan) {
    const rank = this.plans.indexOf(plan);
    const low = Math.max(0, ...this.plans.slice(rank + 1).map((bolder) => breakEven(plan, bolder)));
    const high = Math.min(this.mostCost, ...this.plans.slice(0, rank).map((safer) => breakEven(safer, plan)));
    const rounded = [2, 3, 4, 5, 6].map((digits) => +((low + high) / 2).toPrecision(digits));
    return rounded.find((cost) => low < cost && cost < high) ?? rounded[0];
  }

  setCost(cost, { isSlid = false } = {}) {
    Object.assign(this, { cost, isCostGiven: true });
    this.showCost(isSlid);
    this.mark(this.ids);
  }

  showCost(isSlid) {
    if (document.activeElement !== this.costField) this.costField.value = this.cost ?? '';
    if (!isSlid) this.slider.value = SLIDER_STEPS * Math.cbrt(this.cost / this.mostCost);
  }

  bestAt(cost) {
    const net = (plan) => plan.reward - cost * (this.plans[0].kept - plan.kept);
    const most = Math.max(...this.plans.map(net));
    return this.plans.find((plan) => net(plan) >= most - TOLERANCE);
  }

  pick(plan, { isByLimit = false } = {}) {
    if (!plan) return;
    if (!isByLimit) this.limitField.value = '';
    this.say(this.complaint = '');
    this.choose(plan.id);
  }

  step(by) {
    const from = this.plans.findIndex((plan) => plan.id === this.ids.chosen);
    this.pick(this.plans[clamp(from + by, 0, this.plans.length - 1)]);
  }

  stepByKey(event) {
    const by = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!by || event.defaultPrevented || event.altKey || event.metaKey || event.target.matches('input, select')) return;
    event.preventDefault();
    this.step(by);
  }

  chooseByCost(cost, how) {
    if (!(cost >= 0)) return this.complain('Give a worth of 0 or more.');
    this.setCost(cost, how);
    return this.pick(this.bestAt(cost));
  }

  chooseByLimit() {
    const [key, typed] = [this.limitMenu.value, this.limitField.valueAsNumber];
    if (!this.limitField.value && !this.limitField.validity.badInput) return this.say(this.complaint = '');
    if (!(typed >= 0)) return this.complain('Give a limit of 0 or more.');
    const meeting = this.plans.filter((plan) => plan[key] >= typed / LIMITS[key][1] - TOLERANCE);
    if (meeting.length) return this.pick(meeting.at(key === 'reward' ? 0 : -1), { isByLimit: true });
    const most = Math.max(...this.plans.map((plan) => plan[key]));
    return this.complain(`No plan reaches that; the most is ${(key === 'allReturn' ? percent : amount)(most)}.`);
  }
}
