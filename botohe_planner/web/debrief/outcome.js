// What went wrong, the outcome against the plan, and how likely it was.
import { html, when } from '../shared/elements.js';
import { amount, clock, percent } from '../shared/figures.js';
import { timeLink } from './times.js';

/** @import { Debrief, Jump } from './types.js' */

/**
 * @param {Debrief} debrief
 * @param {Jump} jump
 */
export const troubleLines = ({ troubles }, jump) => troubles.map(({ code, text, seconds, nodes, is_grave: isGrave }) =>
  html('li', { 'data-code': code, class: isGrave && 'grave' },
    seconds === null ? html('span', { class: 'time' }) : timeLink(jump, seconds, nodes), html('span', {}, text)));

/** @param {Debrief} debrief */
export function totals({ outcome, targets, seconds, ending, is_final: isFinal }) {
  /** @type {(planned: number | null, expected: number, of?: string) => string} */
  const against = (planned, expected, of = '') => [...planned === null ? [] : [`planned ${amount(planned)}${of}`],
    ...when(ending === 'unfinished', `forecast ${amount(expected)}`)].join(', ');
  const planFor = outcome.odds ? outcome.odds.survivors.length - 1 : outcome.robots;
  const delivered = targets.filter(({ standing }) => standing === 'delivered').length;
  const soFar = isFinal ? '' : ' so far';
  return [
    [`reward${soFar}`, amount(outcome.reward), against(outcome.planned_reward, outcome.expected_reward)],
    [`robots not lost${soFar}`, `${outcome.survivors} of ${outcome.robots}`,
      against(outcome.planned_survivors, outcome.expected_survivors, planFor === outcome.robots ? '' : ` of ${planFor}`)],
    ['targets', `${delivered} of ${targets.length}`, `delivered${soFar}`], ['time', clock(seconds), ending],
  ].map(([title, figure, note]) => html('div', {}, html('dt', {}, title), html('dd', { class: 'figure' }, figure),
    html('dd', { class: 'hint' }, note)));
}

/**
 * Chances side by side, of which the one at `came` is what happened.
 * @param {string} title
 * @param {number[]} chances
 * @param {number} came
 * @param {string[]} ends
 * @param {(index: number) => string} nameOf
 */
function bars(title, chances, came, [low, high], nameOf) {
  const most = Math.max(...chances);
  /** @param {number} index */
  const kind = (index) => (index === came ? 'came' : index < came && 'no-better');
  return html('figure', {}, html('div', { class: 'bars', role: 'img', 'aria-label': `The first plan's chances of ${title}` },
    ...chances.map((chance, index) => html('i', { class: kind(index), style: `height: ${100 * chance / most}%`,
      title: `${nameOf(index)}: ${percent(chance)}` }))),
  html('figcaption', { class: 'hint ends' }, html('span', {}, low), html('span', {}, `odds of ${title}`), html('span', {}, high)));
}

/** @param {Debrief} debrief */
export function oddsFigures({ outcome: { odds }, is_final: isFinal }) {
  if (!odds || !isFinal) return [];
  const { rewards, survivors, most_reward: most } = odds;
  const step = most / rewards.length;
  const came = Math.min(rewards.length - 1, Math.floor(odds.comparable_reward / step));
  return [
    ...when(most, bars('reward', rewards, came, ['0', amount(most)], (index) => `${amount(index * step)} to ${amount((index + 1) * step)}`)),
    bars('survivors', survivors, odds.survivors_left, ['0', `${survivors.length - 1}`], String)];
}
