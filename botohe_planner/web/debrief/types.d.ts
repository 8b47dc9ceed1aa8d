// What __init__.py gives the page. account.py and its imports describe each field.
import { Area, SiteData } from '../shared/site.js';

/** Fields that are empty are left out. */
export interface Entry {
  id: string, seconds: number, kind: string, code: string, text: string, mission_id?: string,
  robots?: string[], nodes?: string[], by?: string, is_estimated?: true, until?: number, status?: string, result?: string,
}
export interface Trouble {
  code: string, text: string, is_grave: boolean, seconds: number | null, robots: string[], nodes: string[],
}
export interface Budget {
  key: string, used: number | null, limit: number | null, is_broken: boolean, text: string, remarks: string[], of_a_charge: boolean,
}
export interface Sortie {
  left: number, arrived: number, node: string, distance: number, targets: string[], charge_used: number, reloads: boolean, recharges: boolean,
}
export interface Expected { reward: number, survivors: number }
export interface Hazard {
  name: string, standing: string, map_chance: number, chance: number, text: string, planned_robots: string[],
  if_strikes: Expected | null, if_not: Expected | null,
}
export interface Period { since: number, until?: number | null }
export interface TaskResult { node: string, succeeded: boolean, note: string, file: string }
export interface Robot {
  robot: string, fate: string, fate_in_words: string, waited: number, waited_for_chargers: number, budgets: Budget[],
  distance: number, seconds: number, sorties: Sortie[], planned_sorties: Sortie[],
  planned_distance: number | null, planned_seconds: number | null, planned_dose: number | null, planned_survival: number | null,
  path: string[], task_results: TaskResult[], spans: { seconds: number, activity: string }[], silences: Period[],
  /** seconds, node, heading, share, and 1 for a jump */
  track: [number, string, string, number, number][],
}
export interface Target {
  node: string, reward: number, must_visit: boolean, standing: string, collected: number, robot: string,
  reached: number | null, delivered: number | null, is_estimated: boolean, why_not: string[], causes: string[],
}
export interface Odds {
  comparable_reward: number, survivors_left: number, survivors: number[], rewards: number[], most_reward: number, all_lost: number,
}
export interface Outcome {
  reward: number, survivors: number, robots: number, expected_reward: number, expected_survivors: number, plan_id: string,
  planned_reward: number | null, planned_survivors: number | null, odds: Odds | null,
}
export interface Debrief {
  journal: string, mission_id: string, date: string, seconds: number, as_of: number, ending: string, is_final: boolean,
  headline: string, troubles: Trouble[], notes: string[], outcome: Outcome, timeline: Entry[], targets: Target[], robots: Robot[],
  shared_hazards: Hazard[],
}

/** Each tuple begins with the time from which it holds. */
export interface DebriefData {
  site: SiteData, debrief: Debrief, verdict: string[],
  /** A route, and how many nodes its robot had come to at the first of it. */
  routes: Record<string, [number, string[], number][]>,
  closures: [number, string[][]][], areas: [number, Area[]][], expectations: [number, number][],
  chances: [number, Record<string, number>][],
  carryings: (Period & { node: string })[], losses: { seconds: number, nodes: string[] }[],
}

/** Takes the replay to a time, and to the node or arc of some ids. */
export type Jump = (seconds: number, ids?: string[]) => void;
