// The latest of each part of the server's feed, which board.py and front_watch.py write.
// A field with an underscore is one of control/status/snapshot.py, which says what it means.
/** @import { Front as ChartedFront } from '../shared/front_panel.js' */
/** @import { FrontData } from '../shared/plans.js' */
/** @import { Area, SiteData, Spot } from '../shared/site.js' */
/** @import { SentTrail } from './link.js' */

/**
 * @typedef {{ node: string, succeeded: boolean, note: string, file: string }} TaskResult
 * @typedef {{ seconds: number, time_limit: number | null, dose: number | null, max_dose: number | null, battery: number | null }} Budget
 *
 * @typedef {{ robot: string, state: string, reason: string, in_contact: boolean, node: string, next_node: string,
 *   backing_from: string, arcs_done: number, arcs_total: number, detail: string, directive: string, destination: string,
 *   in_mission: boolean, stopped: boolean, at_home: boolean, has_way_home: boolean, gets_home: number | null, holds: string[],
 *   waits_for: string[], waits_until: number | null, last_heard: number | null, dose: number, dose_by_now: number | null,
 *   battery: number | null, dose_is_measured: boolean, battery_is_measured: boolean, budget: Budget | null,
 *   seconds_to_spare: number | null, work: string[], works_until: number | null, carries: string[],
 *   silence: { until: number, is_planned: boolean } | null, concerns: string[], broken_limits: string[], given_up: string[],
 *   giving_up: string[], is_forecast: boolean, task_results: TaskResult[], activity: string, sortie: number, sorties: number,
 *   load: number | null, capacity: number, charge_left: number | null, next_recharge: string, next_recharge_at: number | null,
 *   waits_for_charger: string, refills_until: number | null }} Robot
 *
 * @typedef {{ planner: { state: string, message: string }, has_map: boolean, phase: string,
 *   is_under_way: boolean, is_timed: boolean, mission_id: string, plan_id: string, reward_collected: number,
 *   expected_reward: number, unacknowledged: string[], closed_arcs: string[][], losses: { node: string, heading: string }[],
 *   areas: { name: string, closed: boolean, x: number, y: number, radius: number, floor: string, risk_per_metre: number, dose_rate: number }[],
 *   added_targets: string[], targets_open: string[], targets_carried: string[], targets_delivered: string[],
 *   deliveries: { node: string, robot: string, time: number }[], journal_dir: string, stops: number,
 *   targets_done_before: string[], shared_hazards: { name: string, chance: number, map_chance: number, is_closed: boolean }[] }} Mission
 *
 * @typedef {{ plan_id: string, reward_now: number, reward: number, targets_added: string[], targets_dropped: string[], dose_price: number,
 *   robots: { robot: string, survival_now: number, survival: number, route: string[], crosses_loss: boolean,
 *   budget: Budget | null }[] }} Changes What a proposal would change.
 *
 * @typedef {{ text: string, robots?: string[], nodes?: string[] }} Told Something that may have a place.
 * @typedef {Told & { ids: number[], level: 'urgent' | 'warning', code: string, since: number, is_over: boolean,
 *   is_seen: boolean, seen_by: string }} Alert
 * @typedef {Told & { id: string, time: number, seconds: number | null, kind: string, code: string, by?: string,
 *   is_estimated?: boolean, status?: string, result?: string }} Entry Its `seconds` are null between missions.
 *
 * @typedef {ChartedFront & { knee: string, totalValue: number, isFinished: boolean }} Front
 * @typedef {{ id: string, reward: number, survivors: number, trails: SentTrail[] }} Previewed
 */

/**
 * @typedef {object} Feed
 * @property {SiteData | null} site Null unless both the console and the planner have a map.
 * @property {Mission | null} mission
 * @property {[time: number, seconds: number]} clock The planner's, and the mission's.
 * @property {Robot[]} robots
 * @property {(Spot & { name: string, state: string, yaw: number | null })[]} spots
 * @property {Area[]} areas
 * @property {Alert[]} alerts
 * @property {Told[]} notes
 * @property {string[]} mapNotes
 * @property {{ code: string, text: string, robots: string[] }[]} past What earlier missions have left.
 * @property {Entry[]} entries The latest, the newest first.
 * @property {Entry[]} orders The same of the orders alone.
 * @property {{ entries: number, orders: number }} counts How many of each there are in all.
 * @property {Entry[]} pending The orders that some robot has yet to confirm.
 * @property {[robot: string, spans: [seconds: number, activity: string][]][]} spans
 * @property {Front | null} front
 * @property {Previewed | null} previewed
 * @property {FrontData | null} details
 * @property {Changes | null} proposal
 */

/** @returns {Feed} */
export const emptyFeed = () => ({ site: null, mission: null, clock: [0, 0], robots: [], spots: [], areas: [],
  alerts: [], notes: [], mapNotes: [], past: [], entries: [], orders: [], counts: { entries: 0, orders: 0 }, pending: [], spans: [],
  front: null, previewed: null, details: null, proposal: null });

export const live = emptyFeed();

/** @type {Map<string, string[]>} The ids of each robot's route are a part of their own: "route 0" is the first robot's. */
const routes = new Map();

/**
 * @param {Partial<Feed>} parts
 * @returns {boolean} Whether a route is among them.
 */
export function takeParts(parts) {
  const changed = Object.entries(parts).filter(([name]) => name.startsWith('route '));
  for (const [name, ids] of changed) routes.set(name, /** @type {string[]} */ (ids));
  Object.assign(live, parts);
  return changed.length > 0;
}

export const isUnderWay = () => Boolean(live.mission?.is_under_way);

/** What the previewed plan would change, if it still fits where the robots are. */
export const proposal = () => (isUnderWay() ? live.proposal : null);

/**
 * The routes that robots are still to drive.
 * @returns {[robot: string, ids: string[]][]}
 */
export const liveRoutes = () => live.robots.flatMap(
  ({ robot, state }, index) => (state === 'lost' ? [] : [[robot, routes.get(`route ${index}`) ?? []]]));

/** By robot, the ids of the nodes that it is still to collect, among others that it passes. */
export const workAhead = () => new Map(live.mission?.is_timed ? live.robots.map(({ robot, work }) => [robot, work]) : liveRoutes());
