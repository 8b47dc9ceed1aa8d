// Choosing a plan by limits on its figures, as the bounds of analysis/bounds.py do.
import { button, html, patch } from './elements.js';
import { amount, lasting, percent, plain } from './figures.js';

/** @import { Format } from './figures.js' */
/** @import { Front, FrontPoint } from './front_panel.js' */
/** @typedef {'survivors' | 'kept' | 'allReturn' | 'eachReturns' | 'reward' | 'dose' | 'seconds'} Key That of a plan's figure. */

const TOLERANCE = 1e-12;
const RULE = 'rule';

/** @type {Record<Key, {words: string, unit: number, format: Format, isMost?: true}>} `unit` is that of what is typed. */
const FIGURES = {
  survivors: { words: 'survivors', unit: 1, format: amount },
  kept: { words: 'value kept', unit: 1, format: amount },
  allReturn: { words: '% all come back', unit: 0.01, format: percent },
  eachReturns: { words: '% each comes back', unit: 0.01, format: percent },
  reward: { words: 'reward', unit: 1, format: amount },
  dose: { words: 'team dose', unit: 1, format: amount, isMost: true },
  seconds: { words: 'minutes', unit: 60, format: lasting, isMost: true },
};

/**
 * @param {FrontPoint} plan
 * @param {[Key, number]} limit
 */
function meets(plan, [key, typed]) {
  const { unit, isMost } = FIGURES[key];
  const beyond = /** @type {number} */ (plan[key]) - unit * typed;
  return (isMost ? beyond : -beyond) <= TOLERANCE * Math.max(1, unit * typed);
}

/**
 * @param {Front} front
 * @param {string} key
 */
function isOffered({ plans: [plan], axis, hasValues, dosed }, key) {
  if (key === 'dose') return Boolean(dosed);
  if (!plan || !(key in plan) || (key === 'kept' && !hasValues)) return false;
  return axis.kind !== 'dose' || key === 'reward' || key === 'seconds';
}

export class LimitBar {
  /**
   * With `chooseByRule`, a rule can be typed as on the command line.
   * @param {{pick: (plan: FrontPoint) => void, complain: (text: string) => void, chooseByRule?: (rule: string) => unknown}} handlers
   */
  constructor({ pick, complain, chooseByRule }) {
    this.pick = pick;
    this.complain = complain;
    this.chooseByRule = chooseByRule;
    /** @type {FrontPoint[]} */
    this.plans = [];
    /** @type {Map<Key, number>} The limits that hold beside the one in the field. */
    this.kept = new Map();
    this.label = html('label', { for: 'limit' });
    this.field = html('input', { id: 'limit', min: 0, step: 'any', autocomplete: 'off', 'aria-label': 'Limit', onchange: () => this.choose() });
    this.menu = html('select', { id: 'measure', 'aria-label': 'What is limited', autocomplete: 'off', onchange: () => {
      this.show();
      this.choose();
    } }, ...Object.entries(FIGURES).map(([value, { words }]) => html('option', { value }, words)),
    ...chooseByRule ? [html('option', { value: RULE }, 'by a rule')] : []);
    this.more = button('and', () => this.keep(), { id: 'and', title: 'Keep this limit, and add another' });
    this.chips = html('span', { id: 'limits' });
    this.element = html('div', { class: 'bar' }, this.label, this.field, this.menu, this.more, this.chips);
  }

  /** @param {Front} front */
  setFront(front) {
    this.plans = front.plans;
    for (const option of this.menu.options) option.hidden = option.value !== RULE && !isOffered(front, option.value);
    if (this.menu.selectedOptions[0].hidden) {
      this.field.value = '';
      this.menu.value = front.axis.kind === 'dose' ? 'dose' : 'survivors';
    }
    for (const key of this.kept.keys()) if (!isOffered(front, key)) this.kept.delete(key);
    this.show();
  }

  clear() {
    this.field.value = '';
    this.kept.clear();
    this.show();
  }

  get key() {
    return /** @type {Key} */ (this.menu.value);
  }

  show() {
    const isRule = this.menu.value === RULE;
    const type = isRule ? 'text' : 'number';
    if (this.field.type !== type) Object.assign(this.field, { value: '', type, placeholder: isRule ? 'reward>=8, dose<=2' : '' });
    this.label.textContent = isRule ? 'Choose' : `Expect at ${FIGURES[this.key].isMost ? 'most' : 'least'}`;
    this.more.hidden = isRule;
    patch(this.chips, [...isRule ? [] : this.kept].map(([key, typed]) => {
      const words = `${FIGURES[key].isMost ? '≤' : '≥'} ${plain(typed)} ${FIGURES[key].words}`;
      return button(`${words} ×`, () => this.drop(key), { 'aria-label': `Drop the limit ${words}` });
    }));
  }

  keep() {
    if (!(this.field.valueAsNumber >= 0)) return this.complain('Give a limit of 0 or more.');
    this.kept.set(this.key, this.field.valueAsNumber);
    this.field.value = '';
    this.show();
    return this.menu.focus();
  }

  /** @param {Key} key */
  drop(key) {
    this.kept.delete(key);
    this.show();
    this.choose();
  }

  /** Limits pick the boldest plan that meets them all, or the safest if one asks for reward. */
  choose() {
    const { field, plans } = this;
    if (this.menu.value === RULE) return field.value.trim() && this.chooseByRule?.(field.value);
    const limits = new Map(this.kept);
    if (field.value || field.validity.badInput) {
      if (!(field.valueAsNumber >= 0)) return this.complain('Give a limit of 0 or more.');
      limits.set(this.key, field.valueAsNumber);
    }
    if (!limits.size) return this.complain('');
    let meeting = plans;
    for (const limit of limits) {
      const [key] = limit;
      const { isMost, format } = FIGURES[key];
      const figures = meeting.map((plan) => /** @type {number} */ (plan[key]));
      const within = meeting.length < plans.length ? ' within the other limits' : '';
      meeting = meeting.filter((plan) => meets(plan, limit));
      if (meeting.length) continue;
      return this.complain(isMost ? `No plan keeps to that${within}; the least is ${format(Math.min(...figures))}.` :
        `No plan reaches that${within}; the most is ${format(Math.max(...figures))}.`);
    }
    return this.pick(meeting[limits.has('reward') ? 0 : meeting.length - 1]);
  }
}
