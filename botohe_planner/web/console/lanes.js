// A lane for each robot, with what it was doing when.
/** @import { Feed } from './feed.js' */
import { byId, html, patch, when } from '../shared/elements.js';
import { clock } from '../shared/figures.js';
import { live } from './feed.js';

const MOST_NAMED_LANES = 8;

// The key has the first two always, and the others when they occur.
const KEY = { moving: 'moving', holding: 'standing', working: 'at work', waiting: 'waiting',
  reloading: 'reloading', recharging: 'recharging', silent: 'not known', lost: 'lost' };

/**
 * Round times from 0 to so many seconds.
 * @param {number} extent
 */
function timeTicks(extent) {
  const step = [15, 30, 60, 120, 300, 600, 900, 1800].find((each) => extent <= 5 * each) ?? 3600 * Math.ceil(extent / 3600 / 5);
  return Array.from({ length: Math.floor(extent / step) + 1 }, (_, index) => index * step);
}

export function showLanes() {
  const now = live.clock[1];
  const extent = Math.max(60, 1.05 * now, ...live.robots.map(({ budget }) => 1.02 * (budget?.seconds ?? 0)));
  const at = (/** @type {number} */ seconds) => `${(100 * seconds / extent).toFixed(1)}%`;
  const isNamed = live.spans.length <= MOST_NAMED_LANES;
  const lane = (/** @type {Feed['spans'][0]} */ [name, spans]) => html('div', { class: 'lane', title: name },
    html('span', {}, isNamed ? name : ''), html('div', {},
      ...spans.map(([from, state], index) => html('i', { class: state, title: `${name}: ${state} from ${clock(from)}`,
        style: `left: ${at(from)}; width: ${at(Math.max(0, (spans[index + 1]?.[0] ?? now) - from))}` })),
      ...(live.mission?.deliveries ?? []).filter(({ robot }) => robot === name).map(({ node, time }) =>
        html('b', { style: `left: ${at(time)}`, title: `${node} delivered at ${clock(time)}` }))));
  const occurring = new Set(live.spans.flatMap(([, spans]) => spans.map(([, state]) => state)));
  byId('lanes').hidden = !live.spans.length;
  patch(byId('lanes'), [
    html('p', { class: 'hint key' }, ...Object.entries(KEY).flatMap(
      ([kind, text], index) => when(index < 2 || occurring.has(kind), html('span', {}, html('i', { class: kind }), text)))),
    html('div', { class: isNamed ? 'lanes' : 'lanes crowded' }, ...live.spans.map(lane)),
    html('div', { class: 'lane axis' }, html('span'), html('div', {}, ...timeTicks(extent).map(
      (seconds) => html('small', { style: `left: ${at(seconds)}` }, clock(seconds)))))]);
}
