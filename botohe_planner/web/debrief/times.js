// Times of the mission: finding what held at one, and a link that leads to one.
import { button } from '../shared/elements.js';
import { clock } from '../shared/figures.js';

/** @import { Jump, Period } from './types.js' */

/**
 * The last of some items in the order of time that is no later than `seconds`, as an index or -1.
 * @template T
 * @param {T[]} items
 * @param {number} seconds
 * @param {(item: T) => number} timeOf
 */
export function indexAt(items, seconds, timeOf) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= seconds) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** @type {(period: Period, seconds: number) => boolean} */
export const lastsAt = ({ since, until }, seconds) => since <= seconds && seconds < (until ?? Infinity);

/** @type {(jump: Jump, seconds: number, ids?: string[], text?: string) => HTMLElement} */
export const timeLink = (jump, seconds, ids = [], text = clock(seconds)) =>
  button(text, () => jump(seconds, ids), { class: 'link time' });
