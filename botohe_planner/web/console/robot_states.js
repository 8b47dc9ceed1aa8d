// What is known of a robot, in a word or two. Nothing about one that is not heard is green.
/** @import { Robot } from './feed.js' */
import { html } from '../shared/elements.js';
import { clock, some } from '../shared/figures.js';
import { isUnderWay, live } from './feed.js';

/** @typedef {[text: string, tone: '' | 'good' | 'warn' | 'bad']} Tag */

// With less time than this to set off, the planner's alert is urgent.
const URGENT_SPARE_SECONDS = 120;

/** @type {Record<string, string>} The other limits' keys are plain words. */
const LIMIT_NAMES = { max_dose: 'dose limit', min_battery: 'battery limit' };

/** @satisfies {Record<string, Tag>} */
export const ACTIVITIES = {
  working: ['at work', 'good'], reloading: ['reloading', 'good'], recharging: ['recharging', 'good'],
  early: ['waits for its window', ''], waiting: ['waits as planned', ''], charger: ['waits for a charger', 'warn'] };

/** @param {Tag} parts */
export const tag = ([text, tone]) => html('span', { class: `tag ${tone}` }, text);

/** @param {Robot} robot */
export const isSilent = (robot) => !robot.in_contact && robot.state !== 'lost';

/** @param {Robot} robot */
export const isOverdue = (robot) => isSilent(robot) && robot.concerns.includes('overdue');

/** @param {Robot} robot Its trail leaves radio range, and it is not overdue. */
export const isSilentAsPlanned = (robot) => Boolean(robot.silence?.is_planned) && !isOverdue(robot);

/** @param {Robot} robot */
export const mayStillMove = ({ state, directive, stopped }) => state !== 'lost' && ['pause', 'abort'].includes(directive) && !stopped;

/** @param {Robot} robot */
export const isBack = (robot) => robot.at_home && robot.arcs_done === robot.arcs_total;

/**
 * It may not drive on, as before a closed arc. A turn at a single lane comes by itself.
 * @param {Robot} robot
 */
const isHeldUp = (robot) => robot.state === 'holding' && !robot.at_home && !robot.waits_for.length &&
  ['unreleased', 'floor', 'no_link'].includes(robot.reason);

/** @param {Robot} robot It is out, and stands where its plan would have it go on. */
export const standsUnplanned = (robot) => robot.state !== 'lost' && !isBack(robot) &&
  (isHeldUp(robot) || robot.state === 'blocked' || robot.holds.length > 0 || (robot.stopped && ['pause', 'abort'].includes(robot.directive)));

/**
 * What a robot was doing when it last reported, where its state does not tell.
 * @param {Robot} robot
 * @returns {keyof typeof ACTIVITIES | 'queueing' | ''}
 */
export function activityOf(robot) {
  const { state, reason, directive, holds } = robot;
  if (state === 'lost') return '';
  if (robot.refills_until !== null) return [robot.activity, reason].includes('reloading') ? 'reloading' : 'recharging';
  if (robot.waits_for_charger || reason === 'charger') return 'charger';
  if (robot.waits_for.length) return 'queueing';
  if (directive !== 'fly' || holds.length) return '';
  if (robot.waits_until !== null) return isAtWindow(robot) ? 'early' : 'waiting';
  return reason === 'working' ? 'working' : '';
}

/** @param {Robot} robot Its next work is where it stands, and has a time to open. */
const isAtWindow = ({ node, work }) => work[0] === node && Boolean(live.site?.nodes.find(({ id }) => id === node)?.window);

/** @param {Robot} robot The last robot that moved is lost, and the mission stays open for this one. */
export const isWaitingSpare = ({ robot }) => live.alerts.some((it) => it.code === 'spare_waits' && !it.is_over && it.robots?.includes(robot));

/**
 * @param {Robot} robot
 * @returns {Tag}
 */
export function reportedState(robot) {
  const { state, directive } = robot;
  if (state === 'lost') return ['lost', 'bad'];
  if (state === 'blocked') return ['blocked', 'bad'];
  if (robot.stopped && directive === 'pause') return ['paused', 'warn'];
  if (robot.stopped && directive === 'abort') return isBack(robot) ? ['home', ''] : ['aborted', 'warn'];
  if (robot.holds.length) return ['held', 'bad'];
  if (isHeldUp(robot)) return ['held up', 'warn'];
  const activity = activityOf(robot);
  if (activity === 'queueing') return [`waits for ${some(robot.waits_for, 2)}`, 'warn'];
  if (activity) return ACTIVITIES[activity];
  if (isWaitingSpare(robot)) return ['spare, waits for a plan', 'warn'];
  if (directive === 'goto') return [state === 'moving' ? 'sent' : 'kept', 'good'];
  if (robot.at_home && state !== 'moving') return [robot.arcs_done < robot.arcs_total ? 'about to leave' : 'home', ''];
  if (robot.reason === 'waiting') return ['waiting', ''];
  if (state === 'moving') return [directive === 'recall' ? 'returning' : 'moving', 'good'];
  return [state, ''];
}

/**
 * @param {Robot} robot
 * @returns {Tag[]}
 */
export function stateTags(robot) {
  /** @type {Tag[]} */
  const unstopped = mayStillMove(robot) ? [['not yet stopped', 'bad']] : [];
  if (robot.state === 'unknown') return [...unstopped, ['never heard', 'warn']];
  if (!isSilent(robot)) return unstopped.length ? unstopped : [reportedState(robot)];
  if (!robot.is_forecast) return [...unstopped, ['not heard', 'warn']];  // It has nowhere to go.
  const words = isOverdue(robot) ? 'overdue, not heard' : isSilentAsPlanned(robot) ? 'out of range' : 'not heard';
  const since = robot.last_heard !== null && isUnderWay() ? ` for ${clock(Math.max(0, live.clock[1] - robot.last_heard))}` : '';
  return [...unstopped, [words + since, isSilentAsPlanned(robot) ? '' : 'bad']];
}

/**
 * The limits that a robot has broken, and how long it may stand before it must set off home.
 * @param {Robot} robot
 */
export function limitTags({ broken_limits: broken, seconds_to_spare: spare }) {
  /** @type {Tag[]} */
  const tags = broken.map((limit) => [`broke ${LIMIT_NAMES[limit] ?? limit}`, 'bad']);
  if (spare !== null && spare >= 0) tags.push([`may stand ${clock(spare)}`, spare < URGENT_SPARE_SECONDS ? 'bad' : 'warn']);
  else if (spare !== null && !broken.length) tags.push(['too late for its limits', 'bad']);
  return tags;
}
