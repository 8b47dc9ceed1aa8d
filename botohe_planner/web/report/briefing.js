// What is printed: the chosen plan, whole, for a team to be briefed from and for somebody to sign.
import { budgetNames, BUDGETS, sortieColumns, usageCell, usageOf } from '../shared/budgets.js';
import { fill, html, table, when } from '../shared/elements.js';
import { amount, percent, plain } from '../shared/figures.js';
import { shortened } from '../shared/labels.js';
import { distanceBetween, nearest } from '../shared/map.js';
import { paperMaps, signatures } from '../shared/paper.js';
import { planDrawing, planSigns } from '../shared/plans.js';
import { hazardTables, sensitivityTables } from '../shared/what_if.js';

/** @import { Child } from '../shared/elements.js' */
/** @import { Plan, Trail, Usage } from '../shared/plans.js' */
/** @import { Site } from '../shared/site.js' */

// Beside the signatures are all budgets of which this share is used, and at least so many.
const TIGHT_SHARE = 0.9;
const LEAST_BUDGETS = 3;

/** @param {Usage} usage */
const endsWithBattery = ({ name, key }) => name === 'seconds' && key === 'endurance';

/** @param {Usage} usage */
const budgetTitle = (usage) => (endsWithBattery(usage) ? 'Time (battery)' : BUDGETS[usage.name].onPaper);

/** @param {Trail[]} trails */
const keepsReserve = (trails) => trails.some(({ usages }) => usages.some(({ reserve }) => reserve));

/** @param {boolean} hasReserve */
const budgetHead = (hasReserve) => ['Forecast', 'Budget', ...when(hasReserve, 'Reserve'), 'To spare', 'Used'];

/** @type {(usage: Usage, hasReserve: boolean) => string[]} */
const budgetRow = (usage, hasReserve) => [budgetTitle(usage), usage.used, usage.limit ?? 'none', ...when(hasReserve, usage.reserve ?? ''),
  usage.spare ?? '', usage.share === undefined ? '' : percent(usage.share)];

/** @type {(title: string, content: Child[]) => HTMLElement[]} */
const part = (title, content) => when(content.length, html('section', { class: 'together' }, html('h2', {}, title), ...content));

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
  const allWarnings = [...plan.warnings, ...warnings];
  const needed = [...new Set([...sent.flatMap(placesOf), ...site.targets])];
  document.documentElement.style.setProperty('--running-foot', JSON.stringify(`${shortened(site.name)}, plan ${plan.id}`));
  return [
    html('h1', {}, `Briefing: ${site.name}, plan ${plan.id}`),
    html('p', {}, `Number ${plans.findIndex(({ id }) => id === plan.id) + 1} of ${plans.length} plans, counted from the safest. ` +
      `Printed ${new Date().toLocaleString('en-GB', { dateStyle: 'long', timeStyle: 'short' })}.`),
    ...when(allWarnings.length, html('div', { class: 'warnings' }, html('h3', {}, 'Warnings'), list(allWarnings))),
    ...forecast(site, plan),
    ...paperMaps(site, { drawing: planDrawing(site, plan), signs: planSigns(plan), needed, mostHeight: 440 }),
    ...risks(site, plan),
    ...part('Shared hazards', hazardTables(plan, (_, nodes) => [nodes.map((node) => site.nodes[node].id).join(', ')])),
    ...part('If the map is wrong', sensitivityTables(plan)),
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
  const [names, hasSorties] = [budgetNames(trails), trails.some(({ sorties }) => sorties.length > 1)];
  const head = ['Robot', ...when(hasSorties, 'Sorties'), ...names.map((name) => BUDGETS[name].onPaper), 'Comes back'];
  const rows = trails.map((trail) => [
    html('span', {}, site.robotName(trail.name), trail.idle ? ` stays at ${site.nodes[trail.nodes[0]].id}` : ''),
    ...when(hasSorties, trail.sorties.length),
    ...names.map((name) => usageOf(trail, name)).map((usage) => (usage ? usageCell(usage, { hasGauge: false }) : '')), percent(trail.survival)]);
  return [html('h2', {}, 'Forecast, against the budgets'), outlook(site, plan), tableOf('team', head, rows), ...batteryHint(plan),
    ...when(dosed, html('p', { class: 'hint' }, 'Check the unit of dose: it is mSv, unless the mission was written with bare numbers in another.'))];
}

/** @param {Plan} plan */
const batteryHint = ({ trails }) => when(trails.some(({ usages }) => usages.some(endsWithBattery)), html('p', { class: 'hint' },
  "A robot's endurance is its battery's budget. Its time budget ends with that, or with the deadline if that comes first."));

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function outlook(site, plan) {
  const { hasValues, totalValue, hasRisk, dosed } = plan.front;
  const sentences = [
    `The plan collects ${plan.visits.size} of ${site.targets.length} targets, for an expected reward of ${amount(plan.reward)}.`,
    ...when(hasRisk, `All robots come back with a chance of ${percent(plan.allReturn)}, and all that are sent are lost with ${percent(plan.allLost)}.`),
    ...when(dosed, `The team's dose is ${amount(plan.dose)} mSv.`),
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
  return part('Where most is lost', when(rows.length,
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
  return near === null || place.some((node) => nodes[node].target || nodes[node].corner) ? '' : `, near ${nodes[near].id}`;
}

/**
 * @param {Site} site
 * @param {Plan} plan
 */
function leftOut(site, plan) {
  const lines = plan.leftOut.map(([reason, nodes]) => `${nodes.map((node) => site.nodes[node].id).join(', ')} – ${plan.front.texts[reason]}`);
  return part('Targets that are left out', when(lines.length, list(lines)));
}

/**
 * In a team each robot begins a page, with a map of its own trail, which needs no colour to be read.
 * @param {Site} site
 * @param {Plan} plan
 * @param {Trail} trail
 * @param {{isAlone: boolean}} team
 */
function robotSheet(site, plan, trail, { isAlone }) {
  // In grey, a pale target of this robot's would look like a dark one of another's, so those are hollow.
  const drawing = { trails: [trail], standings: new Map(trail.findings.map(([node]) => [node, 'collected'])) };
  const signs = [['collected', `collected by ${trail.name}`], ['open', 'other targets']];
  const maps = isAlone ? [] : paperMaps(site, { drawing, signs, needed: [...new Set(placesOf(trail))], onlyTrails: true, mostHeight: 320 });
  return html('section', { class: !isAlone && 'own-page' },
    html('div', { class: 'together' }, html('h2', {}, site.robotName(trail.name)), budgets(trail)),
    ...maps, ...when(trail.sorties.length > 1, sorties(site, plan, trail)), timetable(site, plan, trail),
    html('h3', {}, 'Route, with the stops in bold'), ...routes(site, trail));
}

/**
 * A line for each sortie. The turns between the legs on open ground have no names.
 * @param {Site} site
 * @param {Trail} trail
 */
function routes({ nodes }, trail) {
  const stops = new Set(trail.stops.map(([index]) => index));
  const parts = trail.sorties.length > 1 ? trail.sorties : [{ first: 0, last: trail.nodes.length - 1 }];
  return parts.map(({ first, last }, number) => fill(html('p', { class: 'route' }, parts.length > 1 ? `Sortie ${number + 1}: ` : ''), {},
    trail.nodes.flatMap((node, index) => (index < first || index > last || nodes[node].corner ? [] :
      [index > first ? ' → ' : '', html(stops.has(index) ? 'strong' : 'span', {}, nodes[node].id)]))));
}

/**
 * @param {Site} site
 * @param {Plan} plan
 * @param {Trail} trail
 */
function sorties(site, plan, trail) {
  const columns = sortieColumns(plan.front, { hasGauge: false });
  return html('div', {}, html('h3', {}, `Sorties of ${trail.name}`),
    tableOf('sorties', ['', ...columns.map(([title]) => title[0].toUpperCase() + title.slice(1)), 'Then'], trail.sorties.map((sortie, index) =>
      [index + 1, ...columns.map(([, cell]) => cell(sortie)), `${sortie.then} at ${site.nodes[trail.nodes[sortie.last]].id}`])));
}

/** @param {Trail} trail */
function budgets(trail) {
  const { usages, survival, leastSurvival } = trail;
  const hasReserve = keepsReserve([trail]);
  return tableOf('budgets', ['', ...budgetHead(hasReserve)], [...usages.map((usage) => budgetRow(usage, hasReserve)),
    ['Comes back', percent(survival), leastSurvival ? `at least ${percent(leastSurvival)}` : 'none', ...when(hasReserve, ''), '', '']]);
}

/**
 * Its head names the robot and its budgets, since that is repeated on every page.
 * @param {Site} site
 * @param {Plan} plan
 * @param {Trail} trail
 */
function timetable(site, plan, trail) {
  const { timed, dosed, hasRisk, hasCharging, hasCargo } = plan.front;
  const limits = Object.fromEntries(trail.usages.map(({ name, limit }) => [name, limit]));
  /** @type {(title: string, limit?: string, note?: string) => HTMLElement} */
  const column = (title, limit, note) => html('span', {}, title,
    ...[note, limit && `limit ${limit}`].flatMap((line) => (line ? [html('div', { class: 'hint' }, line)] : [])));
  /** @param {number} node */
  const placeOf = (node) => site.nodes[node].id + (site.floors.length > 1 ? ` (${site.floors[site.nodes[node].floor].name})` : '');
  const head = ['', 'Place', ...timed ? ['Arrives', column('Leaves', limits.seconds)] : [], column('Distance', limits.length, 'so far'),
    ...when(dosed, column('Total dose', limits.dose && `${limits.dose} mSv`, 'on leaving, mSv')),
    ...when(hasCharging, column('Battery', '', 'left')), ...when(hasCargo, column('Load', '', 'on leaving')), ...when(hasRisk, 'Not lost'), 'What it does'];
  const stops = trail.stops.map((stop) => plan.stopOf(trail, stop));
  const start = { node: trail.nodes[0], arrival: '', departure: stops[0].index ? trail.startTime : '', distance: '0 m', dose: trail.startDose,
    battery: '', load: '', alive: 1, doing: 'starts' };
  const rows = [start, ...stops].map(({ node, arrival, departure, distance, dose, battery, load, alive, doing }, row) => [
    row || '', placeOf(node), ...timed ? [arrival, departure] : [], distance, ...when(dosed, dose),
    ...when(hasCharging, battery), ...when(hasCargo, load), ...when(hasRisk, percent(alive)), doing]);
  const element = tableOf('stops', head, rows);
  [...element.tBodies[0].rows].forEach((line, row) => {
    const { sortie } = stops[Math.max(0, row - 1)];
    if (trail.sorties.length < 2 || (row && sortie === stops[Math.max(0, row - 2)].sortie)) return;
    line.before(html('tr', { class: 'sortie' }, html('th', { colspan: head.length }, `Sortie ${sortie} of ${trail.sorties.length}`)));
  });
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
  const all = sent.flatMap((trail) => trail.usages.flatMap((usage) => (usage.share === undefined ? [] : [{ trail, usage, share: usage.share }])))
    .sort((one, other) => other.share - one.share);
  const tight = all.filter(({ share }) => share >= TIGHT_SHARE);
  const robots = new Set(tight.map(({ trail }) => trail.name)).size;
  const rows = all.slice(0, Math.max(LEAST_BUDGETS, tight.length)).map(({ trail, usage }) =>
    [site.robotName(trail.name), ...budgetRow(usage, keepsReserve(sent))]);
  return when(rows.length, html('div', {}, html('h3', {}, 'The tightest budgets'),
    ...when(robots, html('p', {}, html('strong', {}, `Robots that use ${100 * TIGHT_SHARE}% or more of a budget: ${robots} of ${sent.length}.`))),
    tableOf('tightest', ['Robot', '', ...budgetHead(keepsReserve(sent))], rows), ...batteryHint(plan)));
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
