// What is printed: the chosen plan, whole, for a team to be briefed from and for somebody to sign.
import { usageInWords } from '../shared/details.js';
import { fill, html, table, when } from '../shared/elements.js';
import { amount, percent, plain } from '../shared/figures.js';
import { shortened } from '../shared/labels.js';
import { distanceBetween, nearest } from '../shared/map.js';
import { paperMaps, signatures } from '../shared/paper.js';
import { planDrawing, planSigns } from '../shared/plans.js';

/** @import { Child } from '../shared/elements.js' */
/** @import { Plan, Trail, Usage } from '../shared/plans.js' */
/** @import { Site } from '../shared/site.js' */

const TITLES = { length: 'Distance', seconds: 'Time', dose: 'Dose (mSv)' };
// Beside the signatures are all budgets of which this share is used, and at least so many.
const TIGHT_SHARE = 0.9;
const LEAST_BUDGETS = 3;

/** @type {(trail: Trail, measure: Usage['measure']) => string} */
const budgetTitle = (trail, measure) => (measure === 'seconds' && trail.endsWithBattery ? 'Time (battery)' : TITLES[measure]);

/** @param {string[]} lines */
const list = (lines) => html('ul', {}, ...lines.map((line) => html('li', {}, line)));

/** @type {(kind: string, head: Child[], rows: Child[][]) => HTMLTableElement} */
const tableOf = (kind, head, rows) => fill(table(false, head, rows), { class: kind });

/** @param {Trail} trail */
const placesOf = ({ nodes, stops }) => [nodes[0], ...stops.map(([index]) => nodes[index])];

/**
 * @param {Site} site
 * @param {Plan} plan
 * @param {{warnings: string[], assumptions: string[], command: string}} about
 */
export function briefing(site, plan, { warnings, assumptions, command }) {
  const { plans } = plan.front;
  const sent = plan.trails.filter(({ idle }) => !idle);
  const needed = [...new Set([...sent.flatMap(placesOf), ...site.targets])];
  document.documentElement.style.setProperty('--running-foot', JSON.stringify(`${shortened(site.name)}, plan ${plan.id}`));
  return [
    html('h1', {}, `Briefing: ${site.name}, plan ${plan.id}`),
    html('p', {}, `Number ${plans.findIndex(({ id }) => id === plan.id) + 1} of ${plans.length} plans, counted from the safest. ` +
      `Printed ${new Date().toLocaleString('en-GB', { dateStyle: 'long', timeStyle: 'short' })}.`),
    ...when(warnings.length, html('div', { class: 'warnings' }, html('h3', {}, 'Warnings'), list(warnings))),
    ...forecast(site, plan),
    ...paperMaps(site, { drawing: planDrawing(plan), signs: planSigns(), needed, mostHeight: 440 }),
    ...risks(site, plan),
    ...leftOut(site, plan),
    // Here it shares a page with whatever the first has no room for.
    signing(site, plan, assumptions, command),
    ...sent.map((trail) => robotSheet(site, plan, trail, { isAlone: sent.length === 1 }))];
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function forecast(site, plan) {
  const { trails, front: { dosed } } = plan;
  const head = ['Robot', ...trails[0].usages.map(({ measure }) => TITLES[measure]), 'Comes back'];
  const rows = trails.map(({ name, nodes, idle, usages, survival }) => [
    html('span', {}, site.robotName(name), idle ? ` stays at ${site.nodes[nodes[0]].id}` : ''),
    ...usages.map(usageInWords), percent(survival)]);
  return [html('h2', {}, 'Forecast, against the budgets'), outlook(site, plan), tableOf('team', head, rows), ...batteryHint(plan),
    ...when(dosed, html('p', { class: 'hint' }, 'Check the unit of dose: it is mSv, unless the mission was written with bare numbers in another.'))];
}

/** @param {Plan} plan */
const batteryHint = ({ trails }) => when(trails.some((trail) => trail.endsWithBattery), html('p', { class: 'hint' },
  "A robot's endurance is its battery's budget. Its time budget ends with that, or with the deadline if that comes first."));

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function outlook(site, plan) {
  const { hasValues, totalValue } = plan.front;
  const sentences = [
    `The plan collects ${plan.visits.size} of ${site.targets.length} targets, for an expected reward of ${amount(plan.reward)}.`,
    `All robots come back with a chance of ${percent(plan.allReturn)}, and none with ${percent(plan.distribution[0])}.`,
    ...when(hasValues, `The expected value kept is ${amount(plan.kept)} of ${plain(totalValue)}.`),
    ...plan.required.map(([node, chance]) => `${site.nodes[node].id} must be visited, and is with a chance of ${percent(chance)}.`)];
  return html('p', {}, sentences.join(' '));
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function risks(site, plan) {
  const { hasValues } = plan.front;
  const rows = plan.risks.map(([from, to, lost, value], rank) => [
    `${rank + 1}. ${from === to ? 'work at ' : ''}${site.nameOf([from, to])}${landmarkOf(site, [from, to])}`,
    amount(lost), ...when(hasValues, amount(value))]);
  return when(rows.length, html('section', { class: 'together' }, html('h2', {}, 'Where most is lost'),
    tableOf('budgets', ['Number on the map, and place', 'Expected robots lost', ...when(hasValues, 'Expected value lost')], rows)));
}

/**
 * Names the nearest target, for a place whose own name may not be on the map.
 * @param {Site} site
 * @param {number[]} place
 */
function landmarkOf({ nodes, targets }, place) {
  const here = nodes[place[0]];
  const near = nearest(targets.filter((node) => nodes[node].floor === here.floor), (node) => distanceBetween(nodes[node], here));
  return near === null || place.some((node) => nodes[node].target) ? '' : `, near ${nodes[near].id}`;
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function leftOut(site, plan) {
  const lines = plan.leftOut.map(([reason, nodes]) => `${nodes.map((node) => site.nodes[node].id).join(', ')} – ${plan.front.texts[reason]}`);
  return when(lines.length, html('section', { class: 'together' }, html('h2', {}, 'Targets that are left out'), list(lines)));
}

/**
 * In a team each robot begins a page, with a map of its own trail, which needs no colour to be read.
 * @param {Site} site
 * @param {Plan} plan
 * @param {Trail} trail
 * @param {{isAlone: boolean}} team
 */
function robotSheet(site, plan, trail, { isAlone }) {
  const stops = new Set(trail.stops.map(([index]) => index));
  const route = trail.nodes.flatMap((node, index) => [index ? ' → ' : '', html(stops.has(index) ? 'strong' : 'span', {}, site.nodes[node].id)]);
  // In grey, a pale target of this robot's would look like a dark one of another's, so those are hollow.
  const drawing = { trails: [trail], standings: new Map(trail.findings.map(([node]) => [node, 'collected'])) };
  const signs = [['collected', `collected by ${trail.name}`], ['open', 'other targets']];
  const maps = isAlone ? [] : paperMaps(site, { drawing, signs, needed: [...new Set(placesOf(trail))], onlyTrails: true, mostHeight: 320 });
  return html('section', { class: !isAlone && 'own-page' },
    html('div', { class: 'together' }, html('h2', {}, site.robotName(trail.name)), budgets(trail)),
    ...maps, timetable(site, plan, trail),
    html('h3', {}, 'Route, with the stops in bold'), fill(html('p', { class: 'route' }), {}, route));
}

/** @param {Trail} trail */
function budgets(trail) {
  const { usages, survival, leastSurvival } = trail;
  return tableOf('budgets', ['', 'Forecast', 'Budget', 'To spare', 'Used'], [
    ...usages.map(({ measure, used, limit = 'none', spare = '', share }) =>
      [budgetTitle(trail, measure), used, limit, spare, share === undefined ? '' : percent(share)]),
    ['Comes back', percent(survival), leastSurvival ? `at least ${percent(leastSurvival)}` : 'none', '', '']]);
}

/**
 * Its head names the robot and its budgets, since that is repeated on every page.
 * @param {Site} site
 * @param {Plan} plan
 * @param {Trail} trail
 */
function timetable(site, plan, trail) {
  const { timed, dosed } = plan.front;
  const limits = Object.fromEntries(trail.usages.map(({ measure, limit }) => [measure, limit]));
  /** @type {(title: string, limit?: string, note?: string) => HTMLElement} */
  const column = (title, limit, note) => html('span', {}, title,
    ...[note, limit && `limit ${limit}`].flatMap((line) => (line ? [html('div', { class: 'hint' }, line)] : [])));
  /** @param {number} node */
  const placeOf = (node) => site.nodes[node].id + (site.floors.length > 1 ? ` (${site.floors[site.nodes[node].floor].name})` : '');
  const head = ['', 'Place', ...timed ? ['Arrives', column('Leaves', limits.seconds)] : [], column('Distance', limits.length, 'so far'),
    ...when(dosed, column('Total dose', limits.dose && `${limits.dose} mSv`, 'on leaving, mSv')), 'Not lost', 'What it does'];
  const start = { node: trail.nodes[0], arrival: '', departure: trail.startTime, distance: '0 m', dose: trail.startDose, alive: 1, doing: 'starts' };
  const rows = [start, ...trail.stops.map((stop) => plan.stopOf(trail, stop))].map(
    ({ node, arrival, departure, distance, dose, alive, doing }, row) => [
      row || '', placeOf(node), ...timed ? [arrival, departure] : [], distance, ...when(dosed, dose), percent(alive), doing]);
  const element = tableOf('stops', head, rows);
  element.tHead?.prepend(html('tr', {}, html('th', { class: 'title', colspan: head.length },
    timed ? `Timetable of ${trail.name}, from the start of the mission` : `Stops of ${trail.name}`)));
  return element;
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function tightestBudgets(site, plan) {
  const sent = plan.trails.filter(({ idle }) => !idle);
  const all = sent.flatMap((trail) => trail.usages.flatMap(({ share, ...usage }) => (share === undefined ? [] : [{ trail, share, ...usage }])))
    .sort((one, other) => other.share - one.share);
  const tight = all.filter(({ share }) => share >= TIGHT_SHARE);
  const robots = new Set(tight.map(({ trail }) => trail.name)).size;
  const rows = all.slice(0, Math.max(LEAST_BUDGETS, tight.length)).map(({ trail, measure, used, limit = '', spare = '', share }) =>
    [site.robotName(trail.name), budgetTitle(trail, measure), used, limit, spare, percent(share)]);
  return when(rows.length, html('div', {}, html('h3', {}, 'The tightest budgets'),
    ...when(robots, html('p', {}, html('strong', {}, `Robots that use ${100 * TIGHT_SHARE}% or more of a budget: ${robots} of ${sent.length}.`))),
    tableOf('tightest', ['Robot', '', 'Forecast', 'Budget', 'To spare', 'Used'], rows), ...batteryHint(plan)));
}

/**
 * @param {Site} site
 * @param {Plan} plan
 * @param {string[]} assumptions
 * @param {string} command
 */
function signing(site, plan, assumptions, command) {
  return html('section', { class: 'together' },
    html('h2', {}, `Approval of plan ${plan.id}`), outlook(site, plan),
    html('p', {}, 'Every figure here, and on the robots\' pages that follow, is a forecast from the map, and takes this for granted:'), list(assumptions),
    html('p', {}, 'To dispatch exactly this plan: ', html('code', {}, command)),
    ...tightestBudgets(site, plan), signatures(['Prepared by', 'Safety officer', 'Conditions']));
}
