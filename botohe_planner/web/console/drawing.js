// What the map shows: the mission as it stands, or the plan that is being weighed.
/** @import { Drawing, Sign } from '../shared/map.js' */
/** @import { Place } from '../shared/site.js' */
/** @import { Changes, Mission, Robot } from './feed.js' */
import { html, when } from '../shared/elements.js';
import { clock, some } from '../shared/figures.js';
import { shortened } from '../shared/labels.js';
import { areaSigns } from '../shared/map.js';
import { planAt, planDrawing, planSigns } from '../shared/plans.js';
import { areaButtons, areasOver } from './areas.js';
import { isUnderWay, live, liveRoutes, proposal, workAhead } from './feed.js';
import { panel } from './ground.js';
import { presentChances } from './hazards.js';
import { leavesOutDelivered } from './past.js';
import { isClosed, ordersAt } from './places.js';
import { detailedPlan } from './planning.js';
import { ACTIVITIES, activityOf, isSilent } from './robot_states.js';
import { failedTasks, triesByNode, tryLine } from './tasks.js';
import { view } from './view.js';

// The routes of a large fleet would cover the map, so each is drawn only as far as its share of this.
const MOST_ROUTE_STEPS = 1500;

/**
 * @typedef {{ name: string, nodes: string[] }} NamedTrail
 * @typedef {{ drawing: Partial<Drawing>, signs: Sign[], caption: string }} Scene It has a caption if it is not what the robots do.
 */

export const caption = html('p', { id: 'caption' });

/** @param {NamedTrail[]} trails */
const numberedTrails = (trails) => trails.map(({ name, nodes }) => ({ name, nodes: panel.site.numbered(nodes) }));

/** @param {string[][]} steps */
const numberedSteps = (steps) => steps.map((ends) => panel.site.numbered(ends)).filter((ends) => ends.length === 2);

/**
 * @param {unknown} isNeeded
 * @param {Sign} sign
 */
const signIf = (isNeeded, ...sign) => when(isNeeded, sign);

/** @param {Mission} mission */
function targetStandings(mission) {
  /** @type {Drawing['standings']} */
  const standings = new Map();
  for (const node of panel.site.numbered([...workAhead().values()].flat())) standings.set(node, 'planned');
  for (const node of panel.site.numbered(mission.targets_carried)) standings.set(node, 'carried');
  for (const node of panel.site.numbered(mission.targets_delivered)) standings.set(node, 'delivered');
  return standings;
}

/**
 * @param {Mission} mission
 * @returns {Scene}
 */
function groundScene(mission) {
  const closed = numberedSteps(mission.closed_arcs);
  const done = panel.site.numbered(mission.targets_done_before);
  return { drawing: { closed, done, chances: presentChances(), areas: live.areas, area: view.area },
    signs: [...signIf(done.length, 'done', 'delivered earlier'), ...signIf(closed.length, 'closed', 'closed'), ...areaSigns(live.areas)], caption: '' };
}

/** @type {(scene: Scene, drawing: Partial<Drawing>, signs: Sign[], words?: string) => Scene} */
const layered = (scene, drawing, signs, words = '') =>
  ({ drawing: { ...scene.drawing, ...drawing }, signs: [...signs, ...scene.signs], caption: words });

/**
 * @param {Mission} mission
 * @param {{ id: string, trails: NamedTrail[] }} plan
 */
function planScene(mission, { id, trails }) {
  const detailed = detailedPlan()?.id === id ? detailedPlan() : null;
  const drawing = detailed ? planDrawing(panel.site, detailed) : { trails: numberedTrails(trails) };
  const isPlannedFor = (/** @type {string} */ target) => panel.site.numbered([target]).some((node) => detailed?.visits.has(node) || detailed?.omissions.has(node));
  // The last mission is still on show, and what it has delivered is no part of this plan.
  const delivered = leavesOutDelivered() ? mission.targets_delivered.filter((target) => !isPlannedFor(target)) : [];
  return layered(groundScene({ ...mission, targets_done_before: [...mission.targets_done_before, ...delivered] }), drawing, planSigns(detailed), `Plan ${id}, not sent`);
}

/** @param {Mission} mission */
function targetScene(mission) {
  const { losses, mission_id: missionId, is_timed: isTimed } = mission;
  const failed = panel.site.numbered(failedTasks());
  return layered(groundScene(mission),
    { standings: targetStandings(mission), failed, losses: numberedSteps(losses.map(({ node, heading }) => [node, heading || node])) },
    [['open', 'open'], ...signIf(missionId, 'planned', 'on a route'), ...signIf(missionId && isTimed, 'carried', 'carried'),
      ...signIf(missionId, 'delivered', 'delivered'), ...signIf(failed.length, 'failed', 'task failed'), ...signIf(losses.length, 'loss', 'robot lost')]);
}

/**
 * @param {Mission} mission
 * @param {{ id: string, trails: NamedTrail[], changes: Changes | null }} plan
 */
function proposalScene(mission, { id, trails, changes }) {
  const { site } = panel;
  return layered(targetScene(mission),
    { trails: numberedTrails(trails), beneath: liveRoutes().map(([name, ids]) => ({ name, nodes: site.numbered(ids) })),
      gained: site.numbered(changes?.targets_added ?? []), dropped: site.numbered(changes?.targets_dropped ?? []) },
    [['beneath', 'carrying on'], ['gained', 'gained'], ['dropped', 'dropped']], `Proposal ${id}, not sent`);
}

/** @param {Mission} mission */
function missionScene(mission) {
  const routes = liveRoutes();
  const isCrowded = routes.reduce((sum, [, ids]) => sum + ids.length, 0) > MOST_ROUTE_STEPS;
  const ahead = isCrowded ? Math.ceil(MOST_ROUTE_STEPS / routes.length) : Infinity;
  const trails = routes.map(([name, ids]) => ({ name, isFaded: Boolean(view.robot) && name !== view.robot,
    nodes: panel.site.numbered(name === view.robot ? ids : ids.slice(0, ahead)) }));
  return layered(targetScene(mission), { trails }, []);
}

/** @param {Mission} mission */
function currentScene(mission) {
  const { reviewed } = view;
  const previewed = view.tab === 'plan' ? live.previewed : null;
  if (reviewed && !reviewed.id) return layered(targetScene(mission), { trails: numberedTrails(reviewed.trails) }, [], 'Not sent');
  if (!isUnderWay()) {
    const plan = reviewed ?? previewed;
    return plan ? planScene(mission, plan) : missionScene(mission);
  }
  if (reviewed) return proposalScene(mission, reviewed);
  const changes = previewed && proposal();
  if (!changes) return missionScene(mission);
  return proposalScene(mission, { id: changes.plan_id, changes, trails: changes.robots.map(({ robot, route }) => ({ name: robot, nodes: route })) });
}

export function drawMission() {
  if (!live.site || !live.mission) return;
  const scene = currentScene(live.mission);
  panel.map.show(scene.drawing);
  panel.showSigns(scene.signs);
  caption.textContent = scene.caption;
  panel.refresh();
}

/**
 * @param {Robot} robot
 * @param {string} state That of its latest report, which comes sooner than the snapshot.
 */
function markOf(robot, state) {
  if (state === 'lost') return 'lost';
  if (isSilent(robot)) return 'silent';
  if (state === 'blocked') return 'blocked';
  return state === 'holding' || (state !== 'moving' && robot.directive !== 'fly') ? 'standing' : undefined;
}

/** @param {Robot} robot */
function noteOn(robot) {
  if (robot.state === 'lost') return '';
  if (isSilent(robot)) return robot.last_heard === null ? 'not heard' : `last heard ${clock(robot.last_heard)}`;
  const activity = activityOf(robot);
  if (activity === 'queueing') return `waits for ${some(robot.waits_for.map(shortened), 2)}`;
  return activity && ACTIVITIES[activity][0];
}

export function drawRobots() {
  if (!live.site) return;
  const robots = new Map(live.robots.map((robot) => [robot.robot, robot]));
  panel.map.showRobots(live.spots.flatMap((spot) => {
    const robot = robots.get(spot.name);
    return robot ? [{ ...spot, waitsFor: robot.waits_for, isSelected: spot.name === view.robot, kind: markOf(robot, spot.state), note: noteOn(robot) }] : [];
  }));
}

/**
 * @param {Mission} mission
 * @param {string} id
 */
function standingInWords(mission, id) {
  const delivery = mission.deliveries.find((each) => each.node === id);
  if (delivery) return `Delivered by ${delivery.robot} at ${clock(delivery.time)}`;
  const carriers = live.robots.filter(({ carries }) => carries.includes(id)).map(({ robot }) => robot);
  if (mission.targets_carried.includes(id)) return `Carried by ${some(carriers)}, and not sent yet`;
  const coming = [...workAhead()].filter(([, ids]) => ids.includes(id)).map(([name]) => name);
  return coming.length ? `Open, and on the route of ${some(coming)}` : 'Open, and on no route';
}

/**
 * The lines on the card of a place.
 * @param {Place} place
 */
export function missionAt(place) {
  const [from, to] = place;
  const { id, target } = panel.site.nodes[from];
  const plan = view.tab === 'plan' && detailedPlan();
  const lines = plan ? planAt(plan, place) : [];
  if (from !== to && isClosed(place)) lines.push(html('p', {}, 'CLOSED'));
  const areas = areasOver(place);
  lines.push(...areas.map(({ name, effects }) => html('p', {}, `In the area ${name}: ${effects}`)));
  if (!plan && from === to && target && live.mission?.mission_id) {
    lines.push(html('p', {}, standingInWords(live.mission, id)), ...(triesByNode().get(id) ?? []).map(tryLine));
  }
  return [...lines, html('div', { class: 'bar' }, ...ordersAt(place), ...areaButtons(areas))];
}
