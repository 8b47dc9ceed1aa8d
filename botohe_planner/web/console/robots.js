// A card for each robot, and the orders for the one that is selected.
/** @import { Robot } from './feed.js' */
import { byId, fill, html, patch, when } from '../shared/elements.js';
import { clock, some } from '../shared/figures.js';
import { askToAbort, askToConfirmSwap, askToDeclareLost, askToSend, move } from './commands.js';
import { isUnderWay, live } from './feed.js';
import { nodeAt, panel, placeName } from './ground.js';
import { showHazards } from './hazards.js';
import { order, orderButton, stop } from './orders.js';
import { pastOrders } from './past.js';
import { forecastLine, reserveGauges } from './reserves.js';
import { activityOf, isOverdue, isSilent, limitTags, reportedState, stateTags, tag } from './robot_states.js';
import { askWhere } from './sheet.js';
import { tryInWords } from './tasks.js';
import { changeView, mayCommand, view } from './view.js';

/**
 * A robot's name, behind a sample of its line if there is a map.
 * @param {string} name
 */
export const robotName = (name) => (live.site ? panel.site.robotName(name) : name);

/** @param {Robot} robot */
function placeOf({ node, next_node: next, backing_from: backing }) {
  if (backing) return `backing to ${placeName(node)}`;
  return next ? placeName(node, next) : node && `at ${placeName(node)}`;
}

/** @param {Robot} robot */
function whereabouts(robot) {
  const { destination, works_until: until, carries, last_heard: heard, given_up: givenUp, giving_up: givingUp } = robot;
  const [state] = reportedState(robot);
  const activity = activityOf(robot);
  const parts = [robot.sorties > 1 && `sortie ${robot.sortie} of ${robot.sorties}`];
  if (isSilent(robot) && robot.state !== 'unknown') {
    parts.push(`last heard${heard === null ? '' : ` at ${clock(heard)}`}: ${[{ working: 'at work', reloading: 'reloading', recharging: 'recharging' }[String(activity)] ?? robot.state, placeOf(robot)].filter(Boolean).join(', ')}`);
    if (robot.silence && isOverdue(robot)) parts.push(`was due at ${clock(robot.silence.until)}`);
  } else if (robot.refills_until !== null && !robot.holds.length) {
    parts.push(placeOf(robot), `${activity} should end at ${clock(robot.refills_until)}`);
  } else if (['early', 'waiting'].includes(activity) && robot.waits_until !== null) {
    parts.push(placeOf(robot), `${activity === 'early' ? 'opens' : 'goes on'} at ${clock(robot.waits_until)}`);
  } else if (activity === 'working' && until !== null) {
    parts.push(placeOf(robot), `work should end at ${clock(until)}`);
  } else {
    parts.push(placeOf(robot), robot.detail !== state && robot.detail);
  }
  return [...parts, destination && `sent to ${placeName(destination)}`, carries.length && `carries ${some(carries, 3)}`,
    givenUp.length && `gave up ${some(givenUp, 3)}`, givingUp.length && `told to give up ${some(givingUp, 3)}`].filter(Boolean).join(' · ');
}

/**
 * @param {string} name
 * @param {MouseEvent} press
 */
function pressCard(name, press) {
  selectRobot(name === view.robot ? '' : name);
  // By keyboard, the orders would come after every other card.
  if (press.detail === 0) document.getElementById('orders-title')?.focus();
}

/** @param {Robot} robot */
function robotCard(robot) {
  const name = robot.robot;
  return html('button', { type: 'button', class: isSilent(robot) ? 'robot-card silent' : 'robot-card', 'data-key': name,
    'aria-current': String(name === view.robot), onclick: (/** @type {MouseEvent} */ press) => pressCard(name, press) },
  html('span', { class: 'bar' }, html('strong', {}, robotName(name)), html('span', { class: 'gap' }),
    ...when(live.mission?.unacknowledged.includes(name), tag(['order pending', 'warn'])), ...[...limitTags(robot), ...stateTags(robot)].map(tag)),
  html('span', { class: 'where' }, whereabouts(robot)),
  ...robot.task_results.slice(-1).map((last) => html('span', { class: `where last-task${last.succeeded ? '' : ' failed'}` },
    `task at ${last.node} ${tryInWords(last)}`)),
  reserveGauges(robot), ...forecastLine(robot));
}

/**
 * Each order keeps its place, so that none changes under a finger.
 * @param {Robot} robot
 */
function ordersFor(robot) {
  const name = robot.robot;
  const enabled = robot.state !== 'lost';
  const isKept = Boolean(robot.destination) || ['recall', 'abort'].includes(robot.directive);
  return [
    ...orderButton('Pause', () => stop('pause', [name]), { enabled, stops: true }),
    ...orderButton('Resume', () => move('resume', [name]), { enabled }),
    ...orderButton('Recall', () => move('recall', [name]), { enabled }),
    ...orderButton('Send to…', () => askWhere(`Send ${name}`, (point) => askToSend(nodeAt(point), name)), { enabled: enabled && Boolean(live.site) }),
    ...orderButton('Release', () => move('release', [name]), { enabled: isKept }),
    ...orderButton('Abort', () => askToAbort([name]), { enabled, stops: true }),
    ...orderButton('Declare lost', () => askToDeclareLost(name), { enabled: robot.directive !== 'lost' }),
    ...orderButton('Bring back', () => order('add_robot', { name }), { enabled: !enabled }),
    ...robot.sorties && isUnderWay() ? orderButton('Confirm swap…', () => askToConfirmSwap(robot), { enabled: robot.refills_until !== null, class: 'broad' }) : [],
    ...pastOrders(name)];
}

export function showRobots() {
  showHazards();
  const selected = live.robots.find(({ robot }) => robot === view.robot);
  const hasGauges = live.robots.some(({ budget, battery, load }) => budget || battery !== null || load !== null);
  patch(fill(byId('robot-list'), { class: hasGauges ? '' : 'brief' }), live.robots.map(robotCard));
  patch(byId('robot-orders'), when(mayCommand, selected ?
    html('div', { 'data-key': view.robot }, html('h2', { id: 'orders-title', tabindex: -1 }, `Orders for ${view.robot}`),
      html('div', { class: 'orders' }, ...ordersFor(selected))) :
    html('p', { class: 'hint' }, 'Tap a robot, a place or an arc to give an order.')));
}

/** @param {string} name Nothing selects none. */
export function selectRobot(name) {
  changeView(name ? { robot: name, tab: 'robots' } : { robot: '' });
  const spot = live.spots.find((each) => each.name === name);
  if (spot) panel.bringIntoView(spot);
  document.querySelector('.robot-card[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
}
