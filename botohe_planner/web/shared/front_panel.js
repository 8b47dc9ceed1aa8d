// The chart, with every way to choose a plan on it. The rules are those of analysis/choice.py.
import { Chart } from './chart.js';
import { button, clamp, html, svg } from './elements.js';
import { amount } from './figures.js';
import { LimitBar } from './limits.js';

/** @import { ChartFront, ChartPoint } from './chart.js' */
/** @import { Child } from './elements.js' */
/** @typedef {ChartPoint & {survivors: number, kept: number, allReturn: number, eachReturns?: number, seconds?: number}} FrontPoint */
/** @typedef {Omit<ChartFront, 'plans'> & {plans: FrontPoint[], knee?: string, hasValues?: boolean, dosed?: boolean, isProposal?: boolean}} Front The safest plan is first. */
/** @typedef {{reward: number, safety: number}} Balance */
/** @typedef {{reward: number, safety?: number, dose?: number}} LastSeen Without `safety`, it is not drawn. */
/** @typedef {{chosen?: string | null, pointed?: string | null, compared?: string | null, chosenAt?: LastSeen | null}} Marks */

const TOLERANCE = 1e-12;
const SLIDER_STEPS = 1000;

/**
 * The worth at which two plans are as good as each other.
 * @param {Balance} safer
 * @param {Balance} bolder
 */
const breakEven = (safer, bolder) => (bolder.reward - safer.reward) / (safer.safety - bolder.safety || 1);

export class FrontPanel {
  /**
   * Where the choice `isShared` with other people, no stray key may change it.
   * @param {HTMLElement} element
   * @param {{tools?: Child[], choose: (id: string) => unknown, point?: (id: string | null) => unknown, isShared?: boolean,
   *   chooseByRule?: (rule: string) => unknown}} options
   */
  constructor(element, { tools = [], choose, point = () => {}, isShared = false, chooseByRule }) {
    this.choose = choose;
    this.isShared = isShared;
    /** @type {FrontPoint[]} */
    this.plans = [];
    /** @type {Marks} */
    this.ids = {};
    /** @type {LastSeen | null} Where the choice was last seen, since a new front may not have it. */
    this.chosenAt = null;
    /** @type {number | null} */
    this.cost = null;
    this.mostCost = 1;
    this.isCostGiven = false;
    /** @type {boolean | undefined} */
    this.isProposal = undefined;
    this.complaint = '';
    this.isOfDose = false;
    /** @type {HTMLInputElement} */
    this.costField = html('input', { id: 'worth', type: 'number', min: 0, step: 'any', autocomplete: 'off', 'aria-label': 'Worth',
      onchange: () => this.chooseByCost(this.costField.valueAsNumber) });
    this.slider = html('input', { id: 'cost', type: 'range', min: 0, max: SLIDER_STEPS, autocomplete: 'off',
      'aria-label': 'Worth', oninput: () => this.chooseByCost(this.costAt(this.slider.valueAsNumber), { isSlid: true }) });
    this.limits = new LimitBar({ pick: (plan) => this.pick(plan, { isByLimit: true }), complain: (text) => this.complain(text), chooseByRule });
    this.priced = html('label', { for: 'worth' });
    this.costBar = html('div', { class: 'bar' }, this.priced, this.costField, this.slider);
    this.hint = html('p', { id: 'choice-hint', class: 'hint', role: 'status' });
    const picture = svg('svg', { id: 'chart', role: 'application', tabindex: 0,
      onpointermove: (event) => event.pointerType !== 'touch' && point(this.chart.near(event)?.id ?? null),
      onpointerleave: () => point(null), onclick: (event) => this.pick(this.chart.near(event)) });
    element.classList.add('front-panel');
    element.append(
      html('div', { class: 'bar' }, button('← Safer', () => this.step(-1), { id: 'safer' }),
        button('Bolder →', () => this.step(1), { id: 'bolder' }), ...tools),
      picture, this.hint, this.costBar, this.limits.element);
    /** @type {Chart} */
    this.chart = new Chart(picture);
  }

  /** @param {Front} front */
  setFront(front) {
    const [safest, ...others] = this.plans = front.plans;
    // A limit that was typed for the whole mission says nothing of what is left of it.
    if (front.isProposal !== this.isProposal) {
      this.limits.clear();
      this.complaint = '';
    }
    this.isProposal = front.isProposal;
    this.priced.textContent = `${front.hasValues ? 'A unit of value' : 'A robot'} is worth`;
    // Where no robot can be lost, its worth would say nothing to a reader.
    this.costBar.hidden = this.isOfDose = front.axis.kind === 'dose';
    this.limits.setFront(front);
    // The slider runs from 0 to a little beyond the worth at which the safest plan is best.
    this.mostCost = 1.1 * Math.max(0, ...others.map((plan) => breakEven(safest, plan))) || 1;
    if (!this.isCostGiven && safest) this.cost = this.costFavouring(this.plans.find(({ id }) => id === front.knee) ?? safest);
    this.showCost();
    this.chart.marked = {};
    this.chart.setFront(front);
    this.mark(this.ids);
  }

  /**
   * Takes the ids of the plans that are chosen, pointed at and compared with.
   * @param {Marks} ids
   */
  mark(ids) {
    const isSame = ids.chosen === this.ids.chosen;
    this.ids = ids;
    const [chosen, pointed, compared] = [ids.chosen, ids.pointed, ids.compared].map(
      (id) => this.plans.find((plan) => plan.id === id));
    this.chosenAt = chosen ?? (isSame ? this.chosenAt : null) ?? ids.chosenAt ?? null;
    const { reward = 0, safety, dose = 0 } = this.chosenAt ?? {};
    this.chart.mark({ chosen: ids.chosen && safety !== undefined ? { id: ids.chosen, reward, safety, dose } : undefined,
      pointed, compared, best: this.bestAt(this.cost ?? 0), cost: this.cost });
    this.say(pointed && pointed !== chosen ?
      `Reward ${amount(pointed.reward)}, ${this.isOfDose ? `dose ${amount(pointed.dose)}` : `survivors ${amount(pointed.survivors)}`}. Not chosen until you click.` :
      this.complaint);
  }

  /** @param {string} text */
  say(text) {
    this.hint.textContent = text || `Click a plan to choose it, or use the arrow keys${this.isShared ? ' on the chart' : ''}.`;
    this.hint.classList.toggle('loud', Boolean(text));
  }

  /**
   * It stays until the next choice, however often the panel is drawn. An empty text takes it back.
   * @param {string} text
   */
  complain(text) {
    this.say(this.complaint = text && `${text} The choice is unchanged.`);
  }

  /** @param {number} position */
  costAt(position) {
    return +(this.mostCost * (position / SLIDER_STEPS) ** 3).toPrecision(3);
  }

  /**
   * A round worth at which a plan is the best, if there is any.
   * @param {FrontPoint} plan
   */
  costFavouring(plan) {
    const rank = this.plans.indexOf(plan);
    const low = Math.max(0, ...this.plans.slice(rank + 1).map((bolder) => breakEven(plan, bolder)));
    const high = Math.min(this.mostCost, ...this.plans.slice(0, rank).map((safer) => breakEven(safer, plan)));
    const rounded = [2, 3, 4, 5, 6].map((digits) => +((low + high) / 2).toPrecision(digits));
    return rounded.find((cost) => low < cost && cost < high) ?? rounded[0];
  }

  /** @param {number} cost */
  setCost(cost, { isSlid = false } = {}) {
    this.cost = cost;
    this.isCostGiven = true;
    this.showCost(isSlid);
    this.mark(this.ids);
  }

  showCost(isSlid = false) {
    if (document.activeElement !== this.costField) this.costField.value = String(this.cost ?? '');
    if (!isSlid) this.slider.valueAsNumber = SLIDER_STEPS * Math.cbrt((this.cost ?? 0) / this.mostCost);
  }

  /** @param {number} cost */
  bestAt(cost) {
    /** @param {Balance} plan */
    const net = (plan) => plan.reward - cost * (this.plans[0].safety - plan.safety);
    const most = Math.max(...this.plans.map(net));
    return this.plans.find((plan) => net(plan) >= most - TOLERANCE);
  }

  /** @param {ChartPoint | null | undefined} plan */
  pick(plan, { isByLimit = false } = {}) {
    if (!plan) return;
    if (!isByLimit) this.limits.clear();
    this.say(this.complaint = '');
    this.choose(plan.id);
  }

  /**
   * Goes so many plans bolder. A choice that has left the front is between the plans with less and more reward.
   * @param {number} by
   */
  step(by) {
    const { plans, chosenAt } = this;
    let from = plans.findIndex((plan) => plan.id === this.ids.chosen);
    if (from < 0 && chosenAt) {
      from = by > 0 ? plans.filter(({ reward }) => reward <= chosenAt.reward).length - 1 :
        plans.filter(({ reward }) => reward < chosenAt.reward).length;
    }
    this.pick(plans[clamp(from + by, 0, plans.length - 1)]);
  }

  /**
   * Away from the chart, Home and End scroll the page as they do anywhere.
   * @param {KeyboardEvent} event
   */
  stepByKey(event) {
    const isOnChart = event.target === this.chart.element;
    const isTyping = event.target instanceof Element && event.target.matches('input, select, textarea');
    if (event.defaultPrevented || event.altKey || event.metaKey || isTyping || (this.isShared && !isOnChart)) return;
    /** @type {Record<string, number>} */
    const ends = isOnChart && !this.isShared ? { Home: -Infinity, End: Infinity } : {};
    const by = { ArrowLeft: -1, ArrowRight: 1, ...ends }[event.key];
    if (!by) return;
    event.preventDefault();
    this.step(by);
  }

  /**
   * @param {number} cost
   * @param {{isSlid?: boolean}} [how]
   */
  chooseByCost(cost, how) {
    if (!(cost >= 0)) return this.complain('Give a worth of 0 or more.');
    this.setCost(cost, how);
    return this.pick(this.bestAt(cost));
  }
}
