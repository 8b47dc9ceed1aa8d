// The page's map, and places on it.
/** @import { Child } from '../shared/elements.js' */
/** @import { Place, Point } from '../shared/site.js' */
import { byId, html } from '../shared/elements.js';
import { MapPanel } from '../shared/map_panel.js';

/**
 * What the rest of the page does with the map. main.js sets both.
 * @type {{ describe: (place: Place) => Child[], tapped: (event: PointerEvent) => boolean }}
 */
export const mapHandlers = { describe: () => [], tapped: () => false };

export const mapTools = html('span', { class: 'bar' });

export const panel = new MapPanel(byId('map-panel'), { tools: [mapTools],
  describe: (place) => mapHandlers.describe(place), tapped: (event) => mapHandlers.tapped(event) });

/** @param {Point} point */
export const nodeAt = (point) => panel.map.nodeNear(point) ?? panel.site.base;

/**
 * A point of the page in the map's own metres, with the floor as the planner names it.
 * @param {Point} point
 */
export function groundAt(point) {
  const { nodes, floors } = panel.site;
  const { floor, level = '0' } = nodes[nodeAt(point)];
  const [x, y] = floors[floor].zero;
  return { x: +(point.x - x).toFixed(2), y: +(y - point.y).toFixed(2), floor: level };
}
