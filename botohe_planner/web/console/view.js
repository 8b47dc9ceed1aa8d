// What is this page's own, and not shared with other screens.
/** @import { Point } from '../shared/site.js' */
/** @import { Changes } from './feed.js' */
/** @import { SentTrail } from './link.js' */
import { pageData, tabMemory } from '../shared/elements.js';

/**
 * @typedef {'robots' | 'tasks' | 'plan'} Tab
 * @typedef {{ id: string, trails: SentTrail[], changes: Changes | null }} Reviewed A plan, or without an id the way of a goto.
 *
 * @typedef {object} View
 * @property {Tab} tab
 * @property {string} robot The one that is selected.
 * @property {boolean} showsNotes
 * @property {boolean} showsOrdersOnly
 * @property {string | null} missionId The mission for which the tab was chosen.
 * @property {((point: Point) => void) | null} tool It takes the next tap on the map.
 * @property {Point & { radius: number } | null} area The circle that is being marked.
 * @property {Reviewed | null} reviewed What the open sheet would send.
 */

/** @type {{ role: 'operator' | 'viewer' }} */
const data = pageData();

export const mayCommand = data.role === 'operator';

/** @type {View} */
export const view = { tab: 'plan', robot: '', showsNotes: false, showsOrdersOnly: false, missionId: null, ...tabMemory.get('view'),
  tool: null, area: null, reviewed: null };

let render = () => {};

/** @param {() => void} draw It draws the page again after each change. */
export function onViewChange(draw) {
  render = draw;
}

/** @param {Partial<View>} changes */
export function changeView(changes) {
  const { tab, robot, showsNotes, missionId } = Object.assign(view, changes);
  tabMemory.set('view', { tab, robot, showsNotes, missionId });
  render();
}
