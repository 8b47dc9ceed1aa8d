// The planner's answer to an order from this screen, which stands over the foot of the map.
/** @import { Answer, Note } from './link.js' */
import { button, byId, fill, html, patch } from '../shared/elements.js';
import { some } from '../shared/figures.js';
import { live } from './feed.js';

const SHOWN_SECONDS = 6;
const LEVELS = ['urgent', 'warning', 'note'];

/** @typedef {{ verb: string, robots: string[], answer: Answer }} Stop A pause or an abort. Without names it is for all. */

const box = byId('answer');
let timer = 0;
/** @type {Stop | null} The stop that is on show, until its robots stand. */
let awaited = null;

/** @param {Note[]} notes */
export const hasUrgent = (notes) => notes.some(({ level }) => level === 'urgent');

/**
 * A line for each note, the worst first.
 * @param {Note[]} notes
 */
export const noteLines = (notes) => [...notes].sort((one, other) => LEVELS.indexOf(one.level) - LEVELS.indexOf(other.level))
  .map(({ code, text, level }) => html('p', { class: `said ${level}`, 'data-code': code }, text));

export function hideAnswer() {
  awaited = null;
  box.hidden = true;
}

/**
 * @param {'' | 'good' | 'warn' | 'bad'} tone What is `warn` or `bad` stays until it is closed.
 * @param {Node[]} lines
 */
function show(tone, lines) {
  clearTimeout(timer);
  if (tone === '' || tone === 'good') timer = setTimeout(hideAnswer, 1000 * SHOWN_SECONDS);
  patch(fill(box, { class: `heading ${tone}`, hidden: false }),
    [html('div', {}, ...lines), button('×', hideAnswer, { 'aria-label': 'Close' })]);
}

/**
 * No answer is green, since the planner's word does not mean that a robot has heard.
 * @param {Answer} answer
 */
export function showAnswer({ success, message, notes }) {
  awaited = null;
  if (!success) show('bad', [html('p', { class: 'said urgent' }, `${success === null ? 'NO ANSWER' : 'REFUSED'}: ${message}`)]);
  else if (hasUrgent(notes)) show('bad', noteLines(notes));
  else show(notes.some(({ level }) => level === 'warning') ? 'warn' : '', noteLines(notes));
}

/** @param {Stop} stop One that the planner has taken. */
export function showStop(stop) {
  awaited = stop;
  followStop();
}

/** Says who has yet to stop, and turns green only when all have said that they stand. */
export function followStop() {
  if (!awaited) return;
  const { verb, robots, answer } = awaited;
  const told = live.robots.filter(({ robot, state }) => state !== 'lost' && (!robots.length || robots.includes(robot)));
  // A snapshot from before the order says nothing of it. A planner that restarts counts anew.
  if ((live.mission?.stops ?? 0) >= answer.stops) answer.stops = 0;
  const isCurrent = answer.stops === 0;
  if (isCurrent && told.some(({ directive }) => !['pause', 'abort'].includes(directive))) {
    hideAnswer();  // A later order has lifted it.
    return;
  }
  const going = told.filter(({ stopped }) => !(isCurrent && stopped));
  const names = (/** @type {typeof told} */ group) => some(group.map(({ robot }) => robot), 8);
  const others = answer.notes.slice(1).filter(({ code }) => code !== 'not_acknowledged');
  if (going.length) {
    const unheard = going.filter((robot) => !robot.in_contact);
    const text = `NOT YET STOPPED: ${names(going)}.${unheard.length ? ` Out of contact: ${names(unheard)}.` : ''} The ${verb} is given.`;
    show(unheard.length ? 'bad' : 'warn', noteLines([{ code: 'not_stopped', text, level: unheard.length ? 'urgent' : 'warning' }, ...others]));
  } else if (told.length && others.every(({ level }) => level === 'note')) {
    awaited = null;
    show('good', noteLines([{ code: 'stopped', text: `Stopped: ${names(told)}`, level: 'note' }, ...others]));
  } else {
    showAnswer(answer);
  }
}
