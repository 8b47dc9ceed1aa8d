// What a robot has left, and how it should end. Each figure that is not measured says what it is.
/** @import { Budget, Robot } from './feed.js' */
import { html, when } from '../shared/elements.js';
import { clock, gauge, percent, plain } from '../shared/figures.js';
import { shortened } from '../shared/labels.js';
import { steady } from './decimals.js';
import { live } from './feed.js';
import { activityOf, isBack, isOverdue } from './robot_states.js';

/**
 * @typedef {object} Reserve
 * @property {string} title
 * @property {string} text
 * @property {number | null} share How full its gauge is. What is not known has none.
 * @property {string} basis What the figure rests on, unless it is measured now.
 * @property {boolean} [isShort] The robot has broken this limit, or will.
 */

/** @param {number} battery */
const charged = (battery) => `${Math.round(100 * Math.max(0, battery))}%`;

/**
 * A forecast is of the robot's latest order. It says nothing of one that is overdue, or may still follow another.
 * @param {Robot} robot
 */
const isBeyondForecast = (robot) => robot.is_forecast && robot.gets_home === null;

/**
 * @param {Robot} robot
 * @param {string} concern
 * @param {string[]} limits
 */
const fallsShort = (robot, concern, ...limits) => robot.concerns.includes(concern) || limits.some((limit) => robot.broken_limits.includes(limit));

/**
 * @param {Robot} robot
 * @returns {Reserve | null}
 */
function wayHome(robot) {
  const title = 'gets home';
  if (!robot.in_mission || isBack(robot)) return null;
  if (!robot.has_way_home) return { title, text: 'cut off', share: 0, basis: '', isShort: true };
  if (robot.gets_home === null) return { title, text: 'not known', share: null, basis: '', isShort: isOverdue(robot) };
  return { title, text: percent(robot.gets_home), share: robot.is_forecast ? null : robot.gets_home, basis: 'forecast', isShort: !robot.gets_home };
}

/**
 * @param {Robot} robot
 * @returns {Reserve | null}
 */
function timeLeft(robot) {
  const limit = robot.budget?.time_limit ?? null;
  if (limit === null || !robot.in_mission || isBack(robot)) return null;
  const left = Math.max(0, limit - live.clock[1]);
  return { title: 'time left', text: clock(left), share: left / limit, basis: '', isShort: fallsShort(robot, 'late', 'deadline', 'endurance') };
}

/**
 * A silent robot goes on taking dose, so what it last told is not what it has.
 * @param {Robot} robot
 * @returns {Reserve | null}
 */
function doseLeft(robot) {
  const { budget } = robot;
  if (!budget || (budget.dose === null && budget.max_dose === null)) return null;
  const [dose, limit] = [robot.dose_by_now ?? robot.dose, budget.max_dose];
  const isShort = fallsShort(robot, 'hot', 'max_dose') || (limit !== null && dose > limit);
  if (isBeyondForecast(robot)) {
    return { title: limit === null ? 'dose' : 'dose left', text: 'not known', share: null,
      basis: robot.dose ? `took ${steady(robot.dose)} or more` : '', isShort };
  }
  const basis = robot.is_forecast ? 'forecast' : robot.dose_is_measured ? '' : 'reckoned';
  if (limit === null) return { title: 'dose', text: steady(dose), share: null, basis };
  if (dose > limit) return { title: 'dose over', text: `by ${steady(dose - limit)}`, share: 0, basis, isShort };
  return { title: 'dose left', text: `${steady(limit - dose, limit)} of ${plain(limit)}`,
    share: robot.is_forecast ? null : 1 - dose / limit, basis, isShort };
}

/**
 * @param {Robot} robot
 * @returns {Reserve | null}
 */
function batteryLeft(robot) {
  const [title, { battery }, isShort] = ['battery', robot, fallsShort(robot, 'battery', 'min_battery')];
  if (battery === null) return null;
  if (isBeyondForecast(robot)) return { title, text: 'not known', share: null, basis: '', isShort };
  if (robot.is_forecast) return { title, text: charged(battery), share: null, basis: 'forecast', isShort };
  return { title, text: charged(battery), share: battery, basis: robot.battery_is_measured ? '' : 'reckoned', isShort };
}

/**
 * @param {Robot} robot
 * @returns {Reserve | null}
 */
function chargeLeft(robot) {
  if (robot.charge_left === null || isBack(robot) || activityOf(robot) === 'recharging') return null;
  const [title, isShort] = ['charge lasts', fallsShort(robot, 'battery', 'endurance')];
  if (isBeyondForecast(robot)) return { title, text: 'not known', share: null, basis: '', isShort };
  return { title, text: clock(robot.charge_left), share: null, basis: robot.is_forecast ? 'when last heard' : 'forecast', isShort };
}

/**
 * @param {Robot} robot
 * @returns {Reserve | null}
 */
function loadLeft({ load, capacity, is_forecast: isSilent }) {
  if (load === null) return null;
  return { title: 'load', text: `${plain(load)} of ${plain(capacity)}`, share: isSilent ? null : load / capacity, basis: isSilent ? 'when last heard' : '' };
}

/** @param {Robot} robot */
export function reserveGauges(robot) {
  const found = robot.state === 'lost' ? [] : [wayHome, timeLeft, doseLeft, batteryLeft, chargeLeft, loadLeft].flatMap((reserve) => reserve(robot) ?? []);
  return html('span', { class: 'reserves' }, ...found.map(({ title, text, share, basis, isShort }) =>
    html('span', { class: isShort ? 'short' : '' }, html('small', {}, title), gauge(text, share),
      ...when(basis, html('small', { class: 'basis' }, basis)))));
}

/**
 * How a robot should end: each part with the concern about its limit.
 * @param {Budget} budget
 * @param {boolean} recharges Then its battery is the lowest on the way.
 */
export function endOf({ seconds, dose, battery }, recharges) {
  const parts = [{ text: `ends at ${clock(seconds)}`, concern: 'late' }];
  if (dose !== null) parts.push({ text: `dose ${steady(dose)}`, concern: 'hot' });
  if (battery !== null) parts.push({ text: `${recharges ? 'lowest ' : ''}battery ${charged(battery)}`, concern: 'battery' });
  return parts;
}

/** @param {Robot} robot */
export function forecastLine(robot) {
  const { budget, concerns, silence } = robot;
  if (isBack(robot) || isOverdue(robot)) return [];
  const parts = budget && !isBeyondForecast(robot) ? endOf(budget, robot.charge_left !== null) : [];
  if (robot.next_recharge_at !== null && parts.length && activityOf(robot) !== 'charger') {
    parts.unshift({ text: `at charger ${shortened(robot.next_recharge)} by ${clock(robot.next_recharge_at)}`, concern: '' });
  }
  if (silence) parts.unshift({ text: `${silence.is_planned ? 'heard again at' : 'due by'} ${clock(silence.until)}`, concern: '' });
  return when(parts.length, html('span', { class: 'where forecast' }, 'forecast: ', ...parts.flatMap(
    ({ text, concern }, index) => [...when(index, ' · '), html('span', { class: concerns.includes(concern) ? 'short' : '' }, text)])));
}
