// The tables of robots, tasks and targets.
import { html, titledTable, when } from '../shared/elements.js';
import { amount, clock, gauge, lasting, percent, plain, withDecimals } from '../shared/figures.js';
import { timeLink } from './times.js';

/** @import { MapPanel } from '../shared/map_panel.js' */
/** @import { Site } from '../shared/site.js' */
/** @import { Budget, Debrief, Jump, Robot, Target } from './types.js' */

/**
 * A node's name, which leads to it unless a later map has dropped it.
 * @param {MapPanel} mapPanel
 * @param {string} id
 */
function placeLink(mapPanel, id) {
  const [node] = mapPanel.site.numbered([id]);
  return node === undefined ? id : mapPanel.link([node, node]);
}

/** @type {(words: string[]) => HTMLElement[]} */
const hints = (words) => when(words.length, html('div', { class: 'hint' }, ...words.flatMap(
  (each, index) => [html('span', {}, index + 1 < words.length ? `${each},` : each), ' '])));

/** @type {(value: number | null, format: (value: number) => string) => string[]} */
const planned = (value, format) => (value === null ? [] : [`planned ${format(value)}`]);

/**
 * @param {Robot} robot
 * @param {string} key
 * @param {string[]} notes What to say under a figure that is known.
 */
function budgetCell({ budgets }, key, notes) {
  const { used, limit, text, remarks, is_broken: isBroken } = /** @type {Budget} */ (budgets.find((each) => each.key === key));
  const share = used !== null && limit ? used / limit : null;
  return html('div', { 'data-budget': key, class: isBroken ? 'breach' : used === null && 'unknown' },
    gauge(isBroken ? `${text}: BROKEN` : text, key === 'min_battery' ? used : share),
    ...hints(used === null ? [] : [...remarks, ...notes]));
}

/**
 * @param {Site} site
 * @param {Debrief} debrief
 */
export function robotsTable(site, { robots, targets, as_of: asOf, is_final: isFinal }) {
  const waits = robots.some(({ waited }) => waited);
  const hasDeadline = robots.every(({ budgets }) => budgets.some(({ key }) => key === 'deadline'));
  const head = ['robot', 'fate', 'targets', 'distance', 'time out', ...when(hasDeadline, 'deadline'),
    ...when(waits, 'waited at lanes'), 'dose', 'lowest battery'];
  const rows = robots.map((robot) => [
    site.robotName(robot.robot),
    html('div', {}, html('span', { class: `fate-${robot.fate}` }, robot.fate_in_words),
      ...hints(planned(robot.planned_survival, (chance) => `survival ${percent(chance)}`))),
    targets.filter((target) => target.robot === robot.robot).length,
    budgetCell(robot, 'range', planned(robot.planned_distance, (metres) => `${withDecimals(metres, 0)} m`)),
    budgetCell(robot, 'endurance', planned(robot.planned_seconds, (seconds) => lasting(Math.floor(seconds + 1e-6)))),
    ...hasDeadline ? [budgetCell(robot, 'deadline', [])] : [],
    ...when(waits, lasting(robot.waited)),
    budgetCell(robot, 'max_dose', planned(robot.planned_dose, (dose) => plain(+dose.toPrecision(3)))),
    budgetCell(robot, 'min_battery', [])]);
  return [html('h2', {}, 'Robots against their budgets', ...when(!isFinal, ` as of ${clock(asOf)}`)), titledTable('robots', head, rows)];
}

/**
 * @param {MapPanel} mapPanel
 * @param {Debrief} debrief
 */
export function tasksTable(mapPanel, { robots }) {
  const rows = robots.flatMap(({ robot, task_results: results }) => results.map(({ node, succeeded, note, file }) =>
    [placeLink(mapPanel, node), robot, succeeded ? 'done' : html('span', { class: 'failure' }, 'failed'), note, file]));
  return rows.length ? [html('h2', {}, 'Tasks'), titledTable('tasks', ['at', 'robot', 'result', 'note', 'file'], rows)] : [];
}

/**
 * @param {Target} target
 * @param {Jump} jump
 */
export function targetInWords({ node, robot, reached, delivered, is_estimated: isEstimated, why_not: whyNot, causes }, jump) {
  if (delivered === null || reached === null) return html('span', { class: 'failure', 'data-causes': causes.join(' ') }, whyNot.join('; '));
  return html('span', {}, `${robot} reached it at ${isEstimated ? 'about ' : ''}`, timeLink(jump, reached, [node]),
    ...clock(delivered) === clock(reached) ? [] : [', and it counted at ', timeLink(jump, delivered)]);
}

/**
 * What is missing comes first.
 * @param {MapPanel} mapPanel
 * @param {Debrief} debrief
 * @param {Jump} jump
 */
export function targetsTable(mapPanel, { targets }, jump) {
  const inOrder = [...targets.filter(({ delivered }) => delivered === null), ...targets.filter(({ delivered }) => delivered !== null)];
  return [html('h2', {}, 'Targets'), titledTable('targets', ['target', 'reward', 'collected', 'who and when, or why not'], inOrder.map((target) => [
    html('span', {}, placeLink(mapPanel, target.node), ...when(target.must_visit, html('span', { class: 'hint' }, ' must be visited'))),
    amount(target.reward), target.delivered === null ? '–' : amount(target.collected), targetInWords(target, jump)]))];
}
