// A trail's budgets and sorties in words, for the screen and for paper alike.
import { html, when } from './elements.js';
import { amount, gauge, lasting, withDecimals } from './figures.js';

/** @import { Child } from './elements.js' */
/** @import { Format } from './figures.js' */
/** @import { FrontData, Sortie, Trail, Usage } from './plans.js' */

/** @type {Format} */
const metres = (length) => `${withDecimals(length, 0)} m`;

/** @type {Record<Usage['name'], {title: string, onPaper: string, format: Format}>} In the order of their columns. */
export const BUDGETS = {
  length: { title: 'length', onPaper: 'Distance', format: metres },
  seconds: { title: 'duration', onPaper: 'Time', format: lasting },
  endurance: { title: 'most time on a charge', onPaper: 'Most time on a charge', format: lasting },
  range: { title: 'most length on a charge', onPaper: 'Most distance on a charge', format: metres },
  dose: { title: 'dose', onPaper: 'Dose (mSv)', format: amount },
};

/**
 * The budgets that any of some trails has.
 * @param {Trail[]} trails
 */
export const budgetNames = (trails) => /** @type {Usage['name'][]} */ (Object.keys(BUDGETS)).filter(
  (name) => trails.some((trail) => usageOf(trail, name)));

/** @type {(trail: Trail, name: Usage['name']) => Usage | undefined} */
export const usageOf = ({ usages }, name) => usages.find((usage) => usage.name === name);

/**
 * What a trail uses of a budget, over any reserve that plans keep of it.
 * @param {Usage} usage
 */
export function usageCell({ used, limit, reserve, share }, { hasGauge = true } = {}) {
  const figure = gauge(limit ? `${used} of ${limit}` : used, hasGauge ? share ?? null : null);
  return reserve ? html('div', {}, figure, html('div', { class: 'hint reserve' }, `reserve ${reserve}`)) : figure;
}

/**
 * The columns of a table of sorties, between its number and what ends it.
 * @param {FrontData} front
 * @returns {[title: string, cell: (sortie: Sortie) => Child][]}
 */
export function sortieColumns({ hasCharging, hasCargo, dosed }, { hasGauge = true } = {}) {
  /** @type {(title: string, cell: (sortie: Sortie) => Child) => [string, (sortie: Sortie) => Child]} */
  const column = (title, cell) => [title, cell];
  /** @param {Sortie} sortie */
  const battery = (sortie) => html('div', {}, ...sortie.battery.map(
    (usage) => html('div', {}, usageCell({ ...usage, reserve: undefined }, { hasGauge }))));
  return [column('leaves', ({ leaves }) => leaves), column('arrives', ({ arrives }) => arrives),
    column('targets', ({ targets }) => targets), column('length', ({ length }) => length),
    ...when(hasCharging, column('charge used', battery)), ...when(hasCargo, column('load used', ({ load }) => load)),
    ...when(dosed, column('dose', ({ dose }) => dose))];
}
