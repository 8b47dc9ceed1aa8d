// The operator's areas: marking one on the map, and changing one that is there.
/** @import { Place, Point } from '../shared/site.js' */
/** @import { Values } from './sheet.js' */
import { html } from '../shared/elements.js';
import { plain } from '../shared/figures.js';
import { shortened } from '../shared/labels.js';
import { distanceBetween, distanceToLine, nearest } from '../shared/map.js';
import { positionInWords } from '../shared/positions.js';
import { live } from './feed.js';
import { groundAt, panel } from './ground.js';
import { order, orderButton } from './orders.js';
import { field, NUMBER, openSheet, REQUIRED_NUMBER, typed } from './sheet.js';
import { changeView, view } from './view.js';

/** @param {Point} point */
export const areaAt = (point) => nearest(live.areas.filter((area) => panel.map.showsFloor(area.floor)),
  (area) => (distanceBetween(point, area) <= area.radius ? area.radius : Infinity));

/**
 * The areas through which a place passes.
 * @param {Place} place
 */
export function areasOver([from, to]) {
  const [start, end] = [panel.site.nodes[from], panel.site.nodes[to]];
  const distance = (/** @type {Point} */ centre) => (start.floor === end.floor ? distanceToLine(centre, start, end) :
    Math.min(distanceBetween(centre, start), distanceBetween(centre, end)));
  return live.areas.filter((area) => [start.floor, end.floor].includes(area.floor) && distance(area) < area.radius);
}

/**
 * @param {string | number} riskPerMetre
 * @param {string | number} doseRate
 */
const rateFields = (riskPerMetre, doseRate) => [
  field('Risk a metre', 'risk_per_metre', riskPerMetre, NUMBER), field('Dose, mSv/h', 'dose_rate', doseRate, NUMBER)];

/**
 * An empty field leaves its rate as it is.
 * @param {Values} values
 */
const ratesIn = (values) => Object.fromEntries(
  ['risk_per_metre', 'dose_rate'].filter((key) => values[key] !== '').map((key) => [key, Number(values[key])]));

/**
 * A button for each of some areas, which opens its sheet.
 * @param {{ name: string }[]} areas
 */
export const areaButtons = (areas) => [...new Set(areas.map(({ name }) => name))].flatMap(
  (name) => orderButton(`Area ${shortened(name)}…`, () => askAboutArea(name), { 'data-key': name }));

export function askForArea() {
  openSheet('Close or change an area', [html('p', {}, 'Tap the place on the map.'),
    html('div', { class: 'bar' }, ...areaButtons(live.mission?.areas ?? []))], [], { tool: askToMarkArea });
}

/** @param {Point} point */
export function askToMarkArea(point) {
  const { site } = panel;
  // Where floors are not drawn apart, the circle means all that is seen in it.
  const ground = { ...groundAt(point), ...site.floors.length > 1 ? {} : { floor: '' } };
  const kept = (/** @type {string} */ name) => (view.area ? typed(name) : undefined);
  const circle = (/** @type {Values} */ { radius }) => ({ ...ground, radius: Number(radius) });
  const mark = (/** @type {Values} */ values, /** @type {boolean} */ close) =>
    order('update_area', { ...circle(values), ...ratesIn(values), name: values.name.trim(), close });
  openSheet(`The area round ${positionInWords(site, ground)}${ground.floor && ` on floor ${ground.floor}`}`, [
    field('Radius in m', 'radius', kept('radius') ?? +site.unit.toPrecision(1), REQUIRED_NUMBER),
    field('Name', 'name', kept('name') ?? '', { maxlength: 60, placeholder: 'automatic' }),
    ...rateFields(kept('risk_per_metre') ?? '', kept('dose_rate') ?? ''),
    html('p', {}, 'This covers every arc that passes through the circle. Tap again to move it.')],
  [['Close the area', (values) => mark(values, true)], ['Only add risk or dose', (values) => mark(values, false)],
    ['Reopen it', (values) => order('update_area', { ...circle(values), reopen: true })]],
  { tool: askToMarkArea, onInput: () => changeView({ area: { x: point.x, y: point.y, radius: Math.max(0, Number(typed('radius'))) || 0 } }) });
}

/** @param {string} name */
export function askAboutArea(name) {
  const area = live.mission?.areas.find((each) => each.name === name);
  if (!area) return;
  const change = (/** @type {object} */ fields) => order('update_area', { name, ...fields });
  openSheet(`The area ${name}`, [
    html('p', {}, `${area.closed ? 'CLOSED' : 'Open'}, ${plain(area.radius)} m round ${positionInWords(panel.site, area)}${
      area.floor && ` on floor ${area.floor}`}.`), ...rateFields(area.risk_per_metre, area.dose_rate)],
  [area.closed ? ['Reopen the area', () => change({ reopen: true })] : ['Close the area', () => change({ close: true })],
    ['Set the rates', (values) => change(ratesIn(values))], ['Remove', () => change({ remove: true })]]);
}
