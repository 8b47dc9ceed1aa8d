// The tables of robots, sorties, shared hazards, tasks and targets.
import { html, titledTable, when } from '../shared/elements.js';
import { amount, clock, gauge, lasting, percent, plain, some, withDecimals } from '../shared/figures.js';
import { timeLink } from './times.js';

/** @import { MapPanel } from '../shared/map_panel.js' */
/** @import { Site } from '../shared/site.js' */
/** @import { Budget, Debrief, Expected, Jump, Robot, Sortie, Target } from './types.js' */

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

/** @param {number} length */
const metres = (length) => `${withDecimals(length, 0)} m`;

/** @param {number} seconds */
const wholeSeconds = (seconds) => lasting(Math.floor(seconds + 1e-6));

/**
 * What stands under a budget: the plan's figure, behind the total if the budget is that of one charge.
 * @param {Robot} robot
 * @param {string} key
 * @param {[total: number, planned: number | null]} figures
 * @param {(value: number) => string} format
 */
const totals = ({ budgets }, key, [total, plan], format) =>
  [...when(budgets.some((each) => each.key === key && each.of_a_charge), `in all ${format(total)}`), ...planned(plan, format)];

/**
 * @param {Site} site
 * @param {Debrief} debrief
 */
export function robotsTable(site, { robots, targets, as_of: asOf, is_final: isFinal }) {
  const waits = robots.some(({ waited }) => waited);
  const queues = robots.some((robot) => robot.waited_for_chargers);
  const hasDeadline = robots.every(({ budgets }) => budgets.some(({ key }) => key === 'deadline'));
  const head = ['robot', 'fate', 'targets', 'distance', 'time out', ...when(hasDeadline, 'deadline'),
    ...when(waits, 'waited at lanes'), ...when(queues, 'waited for chargers'), 'dose', 'lowest battery'];
  const rows = robots.map((robot) => [
    site.robotName(robot.robot),
    html('div', {}, html('span', { class: `fate-${robot.fate}` }, robot.fate_in_words),
      ...hints(planned(robot.planned_survival, (chance) => `survival ${percent(chance)}`))),
    targets.filter((target) => target.robot === robot.robot).length,
    budgetCell(robot, 'range', totals(robot, 'range', [robot.distance, robot.planned_distance], metres)),
    budgetCell(robot, 'endurance', totals(robot, 'endurance', [robot.seconds, robot.planned_seconds], wholeSeconds)),
    ...hasDeadline ? [budgetCell(robot, 'deadline', [])] : [],
    ...when(waits, lasting(robot.waited)), ...when(queues, lasting(robot.waited_for_chargers)),
    budgetCell(robot, 'max_dose', planned(robot.planned_dose, (dose) => plain(+dose.toPrecision(3)))),
    budgetCell(robot, 'min_battery', [])]);
  return [html('h2', {}, 'Robots against their budgets', ...when(!isFinal, ` as of ${clock(asOf)}`)), titledTable('robots', head, rows)];
}

/** @param {Sortie} sortie */
const endOf = ({ node, reloads, recharges }) => `${[...when(reloads, 'reload'), ...when(recharges, 'recharge')].join(' and ') || 'last'} at ${node}`;

/**
 * Each sortie that was flown, over the first plan's of the same number.
 * @param {Site} site
 * @param {Debrief} debrief
 * @param {Jump} jump
 */
export function sortiesTable(site, { robots }, jump) {
  const hasCharges = robots.some(({ budgets }) => budgets.some(({ key, of_a_charge: isOfCharge }) => key === 'endurance' && isOfCharge));
  /** @type {[title: string, write: (sortie: Sortie) => string, timeOf?: (sortie: Sortie) => number][]} */
  const columns = [['left', ({ left }) => clock(left + 1e-6), ({ left }) => left], ['arrived', ({ arrived }) => clock(arrived + 1e-6), ({ arrived }) => arrived],
    ['targets', ({ targets }) => String(targets.length)], ['distance', ({ distance }) => metres(distance)]];
  if (hasCharges) columns.push(['charge used', (sortie) => wholeSeconds(sortie.charge_used)]);
  columns.push(['end', endOf]);
  const rows = robots.flatMap(({ robot, sorties, planned_sorties: plans }) =>
    Array.from({ length: Math.max(sorties.length, plans.length) }, (_, index) => {
      const [flown, plan] = [sorties.at(index), plans.at(index)];
      const cells = columns.map(([, write, timeOf]) => html('div', {},
        flown && timeOf ? timeLink(jump, timeOf(flown), [], write(flown)) : flown ? write(flown) : '–',
        ...hints(plan && (!flown || write(plan) !== write(flown)) ? [`planned ${write(plan)}`] : [])));
      return [index ? '' : site.robotName(robot), html('div', {}, index + 1, ...hints([...when(!flown, 'not flown'), ...when(!plan, 'not planned')])), ...cells];
    }));
  return rows.length ? [html('h2', {}, 'Sorties'), html('p', { class: 'hint' }, "Where the first plan's figure differs, it stands beneath."),
    titledTable('flown', ['robot', 'sortie', ...columns.map(([title]) => title)], rows)] : [];
}

/** @param {Debrief} debrief */
export function hazardsTable({ shared_hazards: hazards, outcome: { odds } }) {
  /** @param {Expected | null} expected */
  const worth = (expected) => (expected ? `reward ${amount(expected.reward)}, survivors ${amount(expected.survivors)}` : '');
  const rows = hazards.map(({ name, standing, map_chance: mapped, chance, text, planned_robots: robots, if_strikes: ifStrikes, if_not: ifNot }) => [
    name, html('span', { class: standing === 'struck' && 'breach', 'data-standing': standing }, text), percent(mapped), percent(chance),
    some(robots) || 'nobody', ...[ifStrikes, ifNot].map((expected) => (robots.length ? worth(expected) : ''))]);
  return rows.length ? [html('h2', {}, 'Shared hazards'),
    ...odds ? [html('p', { class: 'hint' }, `The first plan's chance of losing every robot that it sent was ${percent(odds.all_lost)}.`)] : [],
    titledTable('hazards', ['hazard', 'what became of it', 'chance by the map', 'chance now', 'planned across', 'the plan if it strikes', 'if not'], rows)] : [];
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
