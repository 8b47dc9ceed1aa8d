// What earlier missions have left, and the orders that correct it. Both are for between missions.
import { byId, fill, html, patch } from '../shared/elements.js';
import { some } from '../shared/figures.js';
import { noteLines, showAnswer } from './answers.js';
import { isUnderWay, live } from './feed.js';
import { ask, order, orderButton } from './orders.js';
import { openSheet } from './sheet.js';

const OF_CHARGE = ['starts_with_charge', 'needs_recharging'];

/**
 * What is left of one robot, or without a name all that is.
 * @param {string} name
 */
const pastOf = (name) => (isUnderWay() ? [] : live.past.filter(({ robots }) => !name || robots.includes(name)));

/** Whether plans leave out the targets that have been delivered. */
export const leavesOutDelivered = () => live.past.some(({ robots }) => !robots.length);

/** @param {string} name */
async function askToReset(name) {
  const robots = name ? [name] : [];
  const previewed = await ask('preview_command', { verb: 'reset', robots });
  if (!previewed.success) return showAnswer(previewed);
  const words = name ? `${name} then starts with no dose and a full battery, as a new robot would.` :
    'Every target is then to be done again, and every robot starts with no dose and a full battery.';
  return openSheet(name ? `Reset ${name}?` : 'Begin afresh?', [...noteLines(previewed.notes.slice(1)), html('p', {}, `${words} This cannot be undone.`)],
    [[name ? `Reset ${name}` : 'Begin afresh', () => order('reset', { robots })]], { isDangerous: true });
}

/** @param {string[]} robots */
function askIfRecharged(robots) {
  openSheet(`${robots.length > 1 ? 'Are the batteries' : 'Is the battery'} of ${some(robots, 12)} full?`,
    [html('p', {}, 'The next plans then count on a full charge.')],
    [['Recharged', () => order('recharged', { robots })]]);
}

/**
 * The buttons for one robot, or without a name for all. There are none if nothing is left.
 * @param {string} name
 */
export function pastOrders(name) {
  const past = pastOf(name);
  const drained = past.filter(({ code }) => OF_CHARGE.includes(code)).flatMap(({ robots }) => robots);
  return [...past.length ? orderButton(name ? 'Reset…' : 'Begin afresh…', () => askToReset(name), { 'data-key': 'reset', class: 'broad' }) : [],
    ...drained.length ? orderButton('Recharged…', () => askIfRecharged(drained), { 'data-key': 'recharged', class: 'broad' }) : []];
}

export function showPast() {
  const past = pastOf('');
  patch(fill(byId('past'), { hidden: !past.length && '' }), [html('h2', {}, 'Left by earlier missions'),
    html('ul', {}, ...past.map(({ code, text }) => html('li', { 'data-code': code }, text))), html('div', { class: 'bar' }, ...pastOrders(''))]);
}
