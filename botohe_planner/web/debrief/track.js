// Where one robot went.
import { indexAt, lastsAt } from './times.js';

/** @import { Site, Spot } from '../shared/site.js' */
/** @import { Robot } from './types.js' */

/** @type {Record<string, string>} What follows a robot's name, by its activity. */
const NOTES = { silent: '(last known)', reloading: 'reloading', recharging: 'recharging', waiting: 'waiting' };

/**
 * A robot on stairs is at their nearer end, and not in the gap between two floors.
 * @param {Spot} from
 * @param {Spot} to
 * @param {number} share
 * @returns {Spot}
 */
function between(from, to, share) {
  const part = from.floor === to.floor ? share : Math.round(share);
  return { x: from.x + part * (to.x - from.x), y: from.y + part * (to.y - from.y), floor: (part < 0.5 ? from : to).floor };
}

/**
 * Cuts a row of nodes wherever the way from one to the next is not known, or is no arc of the map.
 * @param {Site} site
 * @param {string[]} ids
 * @param {Set<number>} jumps The indices of those that the robot was found at.
 */
export function stretchesOf(site, ids, jumps = new Set()) {
  /** @type {number[][]} */
  const stretches = [];
  /** @type {number | undefined} */
  let last;
  ids.forEach((id, index) => {
    const node = site.numbers.get(id);
    if (node !== undefined) {
      const goesOn = last !== undefined && !jumps.has(index) && (site.arc([last, node]) || site.arc([node, last]));
      if (goesOn) stretches[stretches.length - 1].push(node);
      else stretches.push([node]);
    }
    last = node;
  });
  return stretches;
}

export class Track {
  /**
   * @param {Site} site
   * @param {Robot} robot
   */
  constructor(site, { robot, track, spans, silences }) {
    this.name = robot;
    this.spans = spans;
    this.silences = silences;
    /** @type {string[]} The nodes that it came to. */
    this.ids = [];
    /** @type {Set<number>} The indices of those to which its way is not known. */
    this.jumps = new Set();
    /** @type {(Spot & {seconds: number, reached: number})[]} With how many nodes it had come to by each. */
    this.fixes = [];
    for (const [seconds, id, heading, share, isJump] of track) {
      if (this.ids.at(-1) !== id) {
        if (isJump) this.jumps.add(this.ids.length);
        this.ids.push(id);
      }
      if (!site.numbers.has(id)) continue;
      const [node, next = node] = site.numbered([id, heading]);
      this.fixes.push({ seconds, reached: this.ids.length, ...between(site.nodes[node], site.nodes[next], share) });
    }
  }

  /**
   * It is not on the map before it has joined the mission.
   * @param {number} seconds
   */
  at(seconds) {
    const index = indexAt(this.fixes, seconds, (fix) => fix.seconds);
    if (index < 0) return null;
    const [last, next = last] = this.fixes.slice(index, index + 2);
    const activity = this.spans[indexAt(this.spans, seconds, (span) => span.seconds)]?.activity;
    const isSilent = activity === 'silent' || this.silences.some((silence) => lastsAt(silence, seconds));
    const kind = isSilent ? 'silent' : null;
    return { name: this.name, reached: last.reached, kind: activity === 'lost' ? activity : kind,
      note: NOTES[activity] ?? '',
      ...between(last, next, (seconds - last.seconds) / (next.seconds - last.seconds || Infinity)) };
  }
}
