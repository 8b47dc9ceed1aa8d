// The planner's answer to an order from this screen, which stands over the foot of the map.
/** @import { Answer, Note } from './link.js' */
import { button, byId, fill, html, patch } from '../shared/elements.js';
import { some } from '../shared/figures.js';
import { isUnderWay, live } from './feed.js';
import { timeOfDay } from './time_of_day.js';

const SHOWN_SECONDS = 6;
const LEVELS = ['urgent', 'warning', 'note'];
const UNHEARD_CODES = ['not_acknowledged', 'acts_when_heard'];

/** @typedef {{ verb: string, robots: string[], answer: Answer }} Stop A pause or an abort. Without names it is for all. */
/** @typedef {{ answer: Answer, robots: string[] }} Unconfirmed An answer that says that these robots have not heard. */

const box = byId('answer');
let timer = 0;
/** @type {Stop | null} The stop that is on show, until its robots stand. */
let awaited = null;
/** @type {Unconfirmed | null} */
let unconfirmed = null;
/** When the answer came, and its mission. That is null while it may be one that has yet to begin. */
const origin = { time: 0, missionId: /** @type {string | null} */ (null) };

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
  unconfirmed = null;
  box.hidden = true;
}

/** @param {Answer} answer It takes the place of the last. */
function begin({ success }) {
  awaited = null;
  unconfirmed = null;
  origin.time = Date.now() / 1000;
  origin.missionId = success && !isUnderWay() ? null : live.mission?.mission_id ?? null;
}

/**
 * @param {'' | 'good' | 'warn' | 'bad'} tone What is `warn` or `bad` stays until it is closed or out of date.
 * @param {Node[]} lines
 */
function show(tone, lines) {
  clearTimeout(timer);
  if (tone === '' || tone === 'good') timer = setTimeout(hideAnswer, 1000 * SHOWN_SECONDS);
  patch(fill(box, { class: `heading ${tone}`, hidden: false }),
    [html('div', {}, html('small', {}, html('time', {}, timeOfDay(origin.time))), ...lines), button('×', hideAnswer, { 'aria-label': 'Close' })]);
}

/**
 * No answer is green, since the planner's word does not mean that a robot has heard.
 * @param {Answer} answer
 */
function showNotes({ success, message, notes }) {
  if (!success) show('bad', [html('p', { class: 'said urgent' }, `${success === null ? 'NO ANSWER' : 'REFUSED'}: ${message}`)]);
  else if (hasUrgent(notes)) show('bad', noteLines(notes));
  else show(notes.some(({ level }) => level === 'warning') ? 'warn' : '', noteLines(notes));
}

/**
 * @param {Answer} answer
 * @param {string[]} robots Those to which the order went. Without names it is for all.
 */
export function showAnswer(answer, robots = []) {
  begin(answer);
  const silent = live.robots.filter((it) => !it.in_contact && it.state !== 'lost' && (!robots.length || robots.includes(it.robot)));
  if (silent.length && answer.notes.some(({ code }) => UNHEARD_CODES.includes(code))) {
    unconfirmed = { answer, robots: silent.map(({ robot }) => robot) };
  }
  showNotes(answer);
}

/** @param {Stop} stop One that the planner has taken. */
export function showStop(stop) {
  begin(stop.answer);
  awaited = stop;
  followStop(stop);
}

/** Takes back what is no longer so. */
export function followAnswer() {
  const { mission } = live;
  if (box.hidden || !mission) return;
  if (mission.is_under_way) origin.missionId ??= mission.mission_id;
  if (awaited) followStop(awaited);
  else if (mission.is_under_way && mission.mission_id !== origin.missionId) hideAnswer();
  else if (unconfirmed) followUnconfirmed(unconfirmed, mission.unacknowledged);
}

/**
 * @param {Unconfirmed} waiting
 * @param {string[]} unacknowledged
 */
function followUnconfirmed(waiting, unacknowledged) {
  const { answer, robots } = waiting;
  waiting.robots = robots.filter((name) => unacknowledged.includes(name) || !live.robots.some((it) => it.robot === name && it.in_contact));
  if (waiting.robots.length) return;
  unconfirmed = null;
  showNotes({ ...answer, notes: answer.notes.filter(({ code }) => !UNHEARD_CODES.includes(code)) });
}

/**
 * Says who has yet to stop, and turns green only when all have said that they stand.
 * @param {Stop} stop
 */
function followStop({ verb, robots, answer }) {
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
    awaited = null;
    showNotes({ ...answer, notes: [answer.notes[0], ...others] });
  }
}
