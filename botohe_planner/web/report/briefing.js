// What is printed: the chosen plan, whole, for a team to be briefed from and for somebody to sign.
import { usageInWords } from '../shared/details.js';
import { fill, html, table, when } from '../shared/elements.js';
import { amount, percent, plain } from '../shared/figures.js';
import { paperMaps } from '../shared/paper.js';
import { planDrawing, planSigns } from '../shared/plans.js';

/** @import { Child } from '../shared/elements.js' */
/** @import { Plan, Trail } from '../shared/plans.js' */
/** @import { Site } from '../shared/site.js' */

const TITLES = { length: 'Distance', seconds: 'Time', dose: 'Dose (mSv)' };

/** @type {(lines: string[], kind?: string) => HTMLElement} */
const list = (lines, kind = '') => html('ul', { class: kind }, ...lines.map((line) => html('li', {}, line)));

/** @type {(kind: string, head: Child[], rows: Child[][]) => HTMLTableElement} */
const tableOf = (kind, head, rows) => fill(table(false, head, rows), { class: kind });

/** @param {Trail} trail */
const placesOf = ({ nodes, stops }) => [nodes[0], ...stops.map(([index]) => nodes[index])];

/**
 * @param {Site} site
 * @param {Plan} plan
 * @param {{summary: string, warnings: string[], assumptions: string[], command: string}} about
 */
export function briefing(site, plan, { summary, warnings, assumptions, command }) {
  const sent = plan.trails.filter(({ idle }) => !idle);
  const needed = [...new Set([...sent.flatMap(placesOf), ...site.targets])];
  document.documentElement.style.setProperty('--running-foot', JSON.stringify(`Plan ${plan.id}`));
  return [
    html('h1', {}, `Briefing: ${site.name}, plan ${plan.id}`),
    html('p', {}, summary),
    ...when(warnings.length, list(warnings, 'warnings')),
    ...forecast(site, plan),
    ...paperMaps(site, { drawing: planDrawing(plan), signs: planSigns(), needed, mostHeight: 460 }),
    ...risks(site, plan),
    ...leftOut(site, plan),
    ...sent.map((trail) => robotSheet(site, plan, trail, { isAlone: sent.length === 1 })),
    signing(plan, assumptions, command)];
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function forecast(site, plan) {
  const { trails, front: { dosed, hasValues, totalValue } } = plan;
  const head = ['Robot', ...trails[0].usages.map(({ measure }) => TITLES[measure]), 'Comes back'];
  const rows = trails.map(({ name, nodes, idle, usages, survival }) => [
    html('span', {}, site.robotName(name), idle ? ` stays at ${site.nodes[nodes[0]].id}` : ''),
    ...usages.map(usageInWords), percent(survival)]);
  const sentences = [
    `The plan collects ${plan.visits.size} of ${site.targets.length} targets, for an expected reward of ${amount(plan.reward)}.`,
    `All robots come back with a chance of ${percent(plan.allReturn)}, and none with ${percent(plan.distribution[0])}.`,
    ...when(hasValues, `The expected value kept is ${amount(plan.kept)} of ${plain(totalValue)}.`),
    ...plan.required.map(([node, chance]) => `${site.nodes[node].id} must be visited, and is with a chance of ${percent(chance)}.`)];
  return [html('h2', {}, 'Forecast, against the budgets'), html('p', {}, sentences.join(' ')), tableOf('team', head, rows),
    ...when(dosed, html('p', { class: 'hint' }, 'Doses are in mSv, unless no dose in the mission names a unit. Then they are in the unit that its author meant.'))];
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function risks(site, plan) {
  return when(plan.risks.length, html('section', { class: 'together' }, html('h2', {}, 'Where robots are most likely lost'),
    tableOf('budgets', ['Number on the map, and place', 'Expected robots lost'], plan.risks.map(([from, to, lost], rank) => [
      `${rank + 1}. ${from === to ? 'work at ' : ''}${site.nameOf([from, to])}`, amount(lost)]))));
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function leftOut(site, plan) {
  const lines = plan.leftOut.map(([reason, nodes]) => `${nodes.map((node) => site.nodes[node].id).join(', ')} – ${plan.front.texts[reason]}`);
  return lines.length ? [html('h2', {}, 'Targets that are left out'), list(lines)] : [];
}

/**
 * In a team each robot begins a page, with a map of its own trail, which needs no colour to be read.
 * @param {Site} site
 * @param {Plan} plan
 * @param {Trail} trail
 * @param {{isAlone: boolean}} team
 */
function robotSheet(site, plan, trail, { isAlone }) {
  const places = placesOf(trail);
  const stops = new Set(trail.stops.map(([index]) => index));
  const route = trail.nodes.flatMap((node, index) => [index ? ' → ' : '', html(stops.has(index) ? 'strong' : 'span', {}, site.nodes[node].id)]);
  const maps = isAlone ? [] : paperMaps(site, { drawing: { ...planDrawing(plan, null, trail.name), badges: [] },
    signs: planSigns(null, trail.name).filter(([kind]) => kind !== 'badge'), needed: [...new Set(places)], onlyTrails: true, mostHeight: 340 });
  return html('section', { class: !isAlone && 'own-page' },
    html('div', { class: 'together' }, html('h2', {}, site.robotName(trail.name)), budgets(trail)),
    ...maps, timetable(site, plan, trail),
    html('h3', {}, 'Route, with the stops in bold'), fill(html('p', { class: 'route' }), {}, route));
}

/** @param {Trail} trail */
function budgets({ usages, survival, leastSurvival }) {
  return tableOf('budgets', ['', 'Forecast', 'Budget', 'To spare', 'Used'], [
    ...usages.map(({ measure, used, limit = 'none', spare = '', share }) =>
      [TITLES[measure], used, limit, spare, share === undefined ? '' : percent(share)]),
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
  /** @type {(title: string, limit?: string) => HTMLElement} */
  const column = (title, limit) => html('span', {}, title, ...when(limit, html('div', { class: 'hint' }, `of ${limit}`)));
  const head = ['', 'Place', ...timed ? ['Arrives', column('Leaves', limits.seconds)] : [], column('Distance', limits.length),
    ...when(dosed, column('Total dose on leaving (mSv)', limits.dose)), 'Not lost', 'What it does'];
  const start = { node: trail.nodes[0], arrival: '', departure: trail.startTime, distance: '0 m', dose: trail.startDose, alive: 1, doing: 'starts' };
  const rows = [start, ...trail.stops.map((stop) => plan.stopOf(trail, stop))].map(
    ({ node, arrival, departure, distance, dose, alive, doing }, row) => [
      row || '', site.nodes[node].id, ...timed ? [arrival, departure] : [], distance, ...when(dosed, dose), percent(alive), doing]);
  const element = tableOf('stops', head, rows);
  element.tHead?.prepend(html('tr', {}, html('th', { class: 'title', colspan: head.length },
    timed ? `Timetable of ${trail.name}, from the start of the mission` : `Stops of ${trail.name}`)));
  return element;
}

/**
 * @param {Plan} plan
 * @param {string[]} assumptions
 * @param {string} command
 */
function signing(plan, assumptions, command) {
  return html('section', { class: 'together' },
    html('h2', {}, `Approval of plan ${plan.id}`),
    html('p', {}, 'Every figure here is a forecast from the map, and takes this for granted:'), list(assumptions),
    html('p', {}, 'To dispatch exactly this plan: ', html('code', {}, command)),
    tableOf('signatures', ['', 'Name', 'Date and time', 'Signature'],
      ['Prepared by', 'Safety officer', 'Conditions'].map((role) => [role, '', '', ''])));
}
