// The words of an alert or an entry, which lead to its place.
/** @import { Attributes, Child } from '../shared/elements.js' */
/** @import { Told } from './feed.js' */
import { byId, html } from '../shared/elements.js';
import { live } from './feed.js';
import { panel } from './ground.js';
import { selectRobot } from './robots.js';

/**
 * Shows its node or arc, or else its robot. A single robot is selected, so that its orders are at hand.
 * @param {Told} told
 */
function showPlaceOf({ nodes = [], robots = [] }) {
  if (!live.site) return;
  if (robots.length === 1) selectRobot(robots[0]);
  const spot = live.spots.find(({ name }) => name === robots[0]);
  if (!panel.revealIds(nodes) && spot) panel.revealSpot(spot);
  byId('map').scrollIntoView({ block: 'nearest' });
}

/**
 * @param {Told} told
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function leadingToPlace(told, attributes, ...children) {
  if (!told.nodes?.length && !told.robots?.length) return html('span', { class: 'words' }, ...children);
  return html('button', { type: 'button', class: 'words', title: 'Show on the map', onclick: () => showPlaceOf(told), ...attributes }, ...children);
}
