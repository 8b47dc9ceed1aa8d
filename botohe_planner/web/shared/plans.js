// The plans that web/plans.py describes, and how the map shows one.
import { html, when } from './elements.js';
import { percent, some } from './figures.js';

/** @import { Drawing, Sign } from './map.js' */
/** @import { Place } from './site.js' */

/**
 * What a trail uses of one measure. It has the last three if there is a budget.
 * @typedef {{measure: 'length' | 'seconds' | 'dose', value: number, used: string,
 *   limit?: string, spare?: string, share?: number}} Usage
 */

/**
 * @typedef {object} TrailData
 * @property {number[]} nodes
 * @property {boolean} idle
 * @property {number} survival
 * @property {number[][]} findings Each a node, and the chance of a miss.
 * @property {Usage[]} usages
 * @property {number[][]} stops As `stopOf` reads them.
 */

/** @typedef {{name: string, value: number, leastSurvival: number, startTime: string, startDose: string, endsWithBattery: boolean}} Member */
/** @typedef {TrailData & Member} Trail */
/** @typedef {{robots: string[], miss: number, chance: number}} Visit */

/**
 * @typedef {{id: string, reward: number, survivors: number, kept: number, allReturn: number,
 *   distribution: number[], spread: Record<string, number>, trails: number[], leftOut: [number, number[]][],
 *   required: [number, number][], risks: number[][]}} PlanData
 */

/**
 * @typedef {{plans: PlanData[], trails: TrailData[], texts: string[], runs: number, kept: string,
 *   hasValues: boolean, totalValue: number, timed: boolean, dosed: boolean, team: Member[]}} FrontData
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
          const before = this.#visits.get(node) ?? { robots: [], miss: 1 };
          const miss = before.miss * ownMiss;
          this.#visits.set(node, { robots: [...before.robots, name], miss, chance: 1 - (miss && Math.max(miss, 1e-9)) });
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
   * A row of a trail's timetable. The dose is the total on leaving, and so is the chance of being alive.
   * @param {Trail} trail
   * @param {number[]} stop Its index in the trail, the chance of a loss by then, and indices of the front's `texts`.
   */
  stopOf(trail, [index, lost, ...numbers]) {
    const [distance, doing, arrival = '', departure = '', dose = ''] = numbers.map((number) => this.front.texts[number]);
    return { index, node: trail.nodes[index], alive: 1 - lost, distance, doing, arrival, departure, dose };
  }
}

/** @param {FrontData} front */
export const readPlans = (front) => front.plans.map((plan) => new Plan(plan, front));

/**
 * What SiteMap.show takes for a plan. `other` is one to compare it with, and `only` a robot's name.
 * @param {Plan} plan
 * @param {Plan | null} [other]
 * @returns {Partial<Drawing>}
 */
export function planDrawing(plan, other = null, only = '') {
  const isCompared = other && other !== plan;
  return {
    trails: plan.trailsOf(only),
    beneath: isCompared ? other.trailsOf(only) : [],
    standings: new Map([...plan.visits].map(
      ([node, { robots }]) => [node, !only || robots.includes(only) ? 'collected' : 'by-others'])),
    gained: isCompared ? plan.targetsBeyond(other) : [],
    dropped: isCompared ? other.targetsBeyond(plan) : [],
    badges: plan.risks,
  };
}

/** @type {(other?: Plan | null, only?: string) => Sign[]} */
export const planSigns = (other = null, only = '') => [
  ['collected', only ? `collected by ${only}` : 'collected'], ...when(only, ['by-others', 'by others']),
  ['open', 'left out'], ['badge', 'most losses'],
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
