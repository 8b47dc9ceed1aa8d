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
 * Names a node or an arc by its ids, unless they are those of mere corners.
 * @param {string[]} ids
 */
export function placeName(...ids) {
  const nodes = panel.site?.numbered(ids) ?? [];
  return nodes.length === ids.length ? panel.site.nameOf([nodes[0], nodes[1] ?? nodes[0]]) : ids.join(' → ');
}

/**
 * A point of the page in the map's own metres, with the floor as the planner names it.
 * @param {Point} point
 */
export function groundAt(point) {
  const { floor, level = '0' } = panel.site.nodes[nodeAt(point)];
  const { x, y } = panel.site.metresOf({ ...point, floor });
  return { x: +x.toFixed(2), y: +y.toFixed(2), floor: level };
}
