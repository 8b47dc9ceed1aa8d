// The plans that web/plans.py describes, and how the map shows one.
import { html, when } from './elements.js';
import { percent, some } from './figures.js';

/** @import { Axis } from './chart.js' */
/** @import { FrontPoint } from './front_panel.js' */
/** @import { Drawing, DrawnTrail, Sign } from './map.js' */
/** @import { Place, Site } from './site.js' */

/**
 * What a trail uses of one budget. `endurance` and `range` are of one charge. With a limit, `key` is the mission's key that sets it.
 * @typedef {{name: 'length' | 'seconds' | 'dose' | 'endurance' | 'range', value: number, used: string,
 *   key?: string, limit?: string, reserve?: string, spare?: string, share?: number}} Usage
 */

/**
 * The part of a trail between two of its indices. Its `battery` is what is used since the last recharge.
 * @typedef {{first: number, last: number, leaves: string, arrives: string, length: string, targets: number,
 *   worked: number[], battery: Usage[], load: string, dose: string, then: string}} Sortie
 */

/**
 * @typedef {object} TrailData
 * @property {number[]} nodes
 * @property {boolean} idle
 * @property {number} survival
 * @property {number[][]} findings Each a node, and the chance of a miss.
 * @property {Usage[]} usages
 * @property {number[][]} stops As `stopOf` reads them.
 * @property {Sortie[]} sorties None, unless the mission lets robots recharge or reload.
 */

/** @typedef {{name: string, value: number, leastSurvival: number, startTime: string, startDose: string}} Member */
/** @typedef {TrailData & Member} Trail */
/** @typedef {{robots: string[], chance: number}} Visit */

/**
 * @typedef {[reward: number, kept: number, survivors: number, allReturn: number, allLost: number]} Figures
 * @typedef {{name: string, chance: number, survival: number, robots: string[], targets: number[], ifStrikes: Figures, ifNot: Figures}} Dependence
 *
 * @typedef {object} Sensitivity The cases are a third of what the map says, just that, and three times. `robots` break a limit.
 * @property {{figures: Figures, robots: string[]}[]} risk
 * @property {{team: string, highest: string, robots: string[]}[]} dose
 * @property {number | null} headroom
 */

/**
 * @typedef {FrontPoint & {allLost: number, distribution: number[], spread: Record<string, number>, trails: number[],
 *   leftOut: [number, number[]][], backedUp: [number, number][], required: [number, number][], risks: number[][],
 *   hazards: Dependence[], sensitivity: Sensitivity, warnings: string[], encounters: number[][]}} PlanData
 */

/**
 * @typedef {{plans: PlanData[], trails: TrailData[], texts: string[], runs: number, axis: Axis,
 *   hasValues: boolean, totalValue: number, timed: boolean, dosed: boolean, hasRisk: boolean, hasCharging: boolean,
 *   hasCargo: boolean, team: Member[]}} FrontData
 */

export class Plan {
  /**
   * @param {PlanData} described
   * @param {FrontData} front
   */
  constructor(described, front) {
    this.front = front;
    this.id = described.id;
    this.reward = described.reward;
    this.survivors = described.survivors;
    this.kept = described.kept;
    this.allReturn = described.allReturn;
    this.allLost = described.allLost;
    this.dose = described.dose;
    this.hazards = described.hazards;
    this.sensitivity = described.sensitivity;
    this.warnings = described.warnings;
    /** Where flying robots come close, in the map's own metres. */
    this.encounters = described.encounters;
    /** By target, the chance that all of several robots miss it. Shared hazards tie their fates, so it is no product. */
    this.jointMisses = new Map(described.backedUp);
    this.distribution = described.distribution;
    this.spread = described.spread;
    this.leftOut = described.leftOut;
    this.required = described.required;
    /** Each from, to, the robots lost there and the value lost. */
    this.risks = described.risks;
    /** @type {Trail[]} */
    this.trails = described.trails.map((number, robot) => ({ ...front.trails[number], ...front.team[robot] }));
  }

  /** @type {Map<number, Visit> | undefined} */
  #visits;

  /** @type {Map<number, string> | undefined} */
  #omissions;

  /** For each target that is worked: the robots that do it, and the chance that it counts. */
  get visits() {
    if (!this.#visits) {
      this.#visits = new Map();
      for (const { name, findings } of this.trails) {
        for (const [node, ownMiss] of findings) {
          const before = this.#visits.get(node) ?? { robots: [], chance: 0 };
          const isCertain = !ownMiss || before.chance === 1;
          const chance = isCertain ? 1 : 1 - Math.max(this.jointMisses.get(node) ?? ownMiss, 1e-9);
          this.#visits.set(node, { robots: [...before.robots, name], chance });
        }
      }
    }
    return this.#visits;
  }

  /** Why each of the other targets is left out. */
  get omissions() {
    return this.#omissions ??= new Map(this.leftOut.flatMap(
      ([reason, nodes]) => nodes.map((node) => [node, this.front.texts[reason]])));
  }

  /** @param {Plan} other */
  targetsBeyond(other) {
    return [...this.visits.keys()].filter((node) => !other.visits.has(node));
  }

  /**
   * The trail of the robot with this name, or without a name all.
   * @param {string} only
   */
  trailsOf(only) {
    return this.trails.filter(({ name }) => !only || name === only);
  }

  /**
   * A row of a trail's timetable. The dose is the total on leaving, and so are the load and the chance of being alive.
   * The battery is what is left before a recharge there. `sortie` counts from 1, and is 0 on a trail without any.
   * @param {Trail} trail
   * @param {number[]} stop Its index in the trail, the chance of a loss by then, and indices of the front's `texts`.
   */
  stopOf(trail, [index, lost, ...numbers]) {
    const [distance, doing, arrival = '', departure = '', dose = '', battery = '', load = ''] = numbers.map((number) => this.front.texts[number]);
    const sortie = 1 + trail.sorties.findIndex(({ last }) => index <= last);
    return { index, node: trail.nodes[index], alive: 1 - lost, sortie, distance, doing, arrival, departure, dose, battery, load };
  }
}

/** @param {FrontData} front */
export const readPlans = (front) => front.plans.map((plan) => new Plan(plan, front));

/**
 * @param {Trail} trail
 * @param {Sortie} sortie
 */
export const nodesOfSortie = ({ nodes }, { first, last }) => nodes.slice(first, last + 1);

/**
 * @typedef {object} Focus
 * @property {Plan | null} [other] A plan to compare with.
 * @property {string} [only] The name of the one robot to show.
 * @property {number} [sortie] The number of the one of its sorties that stands out.
 */

/**
 * What SiteMap.show takes for a plan.
 * @param {Site} site
 * @param {Plan} plan
 * @param {Focus} focus
 * @returns {Partial<Drawing>}
 */
export function planDrawing(site, plan, { other = null, only = '', sortie = 0 } = {}) {
  const isCompared = other && other !== plan;
  /** @type {(trail: Trail) => DrawnTrail[]} */
  const parts = (trail) => (trail.sorties[sortie - 1] ? trail.sorties.map(
    (each, index) => ({ name: trail.name, nodes: nodesOfSortie(trail, each), isFaded: index + 1 !== sortie })) : [trail]);
  return {
    trails: plan.trailsOf(only).flatMap(parts),
    beneath: isCompared ? other.trailsOf(only) : [],
    standings: new Map([...plan.visits].map(
      ([node, { robots }]) => [node, !only || robots.includes(only) ? 'collected' : 'by-others'])),
    gained: isCompared ? plan.targetsBeyond(other) : [],
    dropped: isCompared ? other.targetsBeyond(plan) : [],
    badges: plan.risks,
    encounters: plan.encounters.map((metres) => site.spotAt(metres)),
  };
}

/** @type {(plan?: Plan | null, focus?: Focus) => Sign[]} */
export const planSigns = (plan = null, { other = null, only = '' } = {}) => [
  ['collected', only ? `collected by ${only}` : 'collected'], ...when(only, ['by-others', 'by others']),
  ['open', 'left out'], ...when(plan?.front.hasRisk ?? true, ['badge', 'most losses']),
  ...when(plan?.encounters.length, ['encounter', 'flying robots come close']),
  ...other ? [['beneath', `trails of ${other.id}`], ['gained', 'gained'], ['dropped', 'dropped']] : []];

/**
 * What a plan does at a place, as lines for the map's card.
 * @param {Plan} plan
 * @param {Place} place
 */
export function planAt(plan, [from, to]) {
  const users = plan.trails.filter(({ nodes }) => nodes.some(
    (node, index) => node === from && (from === to || nodes[index + 1] === to))).map(({ name }) => name);
  const [visit, why] = from === to ? [plan.visits.get(from), plan.omissions.get(from)] : [];
  return [
    ...when(visit, visit && `Collected by ${some(visit.robots)}, with a chance of ${percent(visit.chance)}`),
    ...when(why, `Left out, ${why}`),
    ...when(!visit && users.length, `Passed by ${some(users)}`),
  ].map((text) => html('p', {}, text));
}
