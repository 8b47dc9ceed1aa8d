// What the map's signs and colours mean, on the screen and on paper.
import { html, when } from './elements.js';
import { plain, risk } from './figures.js';

/** @import { Format } from './figures.js' */
/** @import { Sign } from './map.js' */
/** @import { Scale, Site } from './site.js' */

/**
 * A page's own signs, followed by those of the site.
 * @param {Site} site
 * @param {Sign[]} signs
 */
export function signsOf({ nodes, scenery, stairs, singleLanes, hazards }, signs) {
  return [...signs, ['base', 'base'], ...when(nodes.some((node) => node.radio), ['radio', 'radio']),
    ...when(nodes.some((node) => node.charger), ['charger', 'charger']), ...when(nodes.some((node) => node.depot), ['depot', 'depot']),
    ...when(nodes.some((node) => node.demand), ['demand', 'demand']), ...when(scenery.area, ['open-ground', 'area']),
    ...when(hazards.some(({ isZone }) => !isZone), ['hazard', 'shared hazard, with its chance']),
    ...when(singleLanes.length, ['single-lane', 'single lane']),
    ...when(stairs.size, ['way-out', 'to another floor']), ...when(scenery.readings.length, ['reading', 'reading']),
    ...when(scenery.sources.length, ['source', 'likely source']), ...when(scenery.doubts.length, ['doubt', 'measure next']),
    ...when(scenery.zones.some((zone) => zone.keepOut), ['keep-out', 'keep out'])].map(
    ([kind, text]) => html('span', {}, html('i', { class: `swatch ${kind}` }), text));
}

/** @type {(scale: Scale, format: Format) => HTMLElement} */
const rampOf = ({ title, ramp, range: [low, high] }, format) => html('span', {}, `${title} ${format(low)} `,
  ...ramp.map((colour) => html('span', { class: 'chip', style: `background: ${colour}` })), ` ${format(high)}`);

/** @param {string} kind */
const themed = (kind) => [0, 1, 2, 3, 4].map((step) => `var(--${kind}-${step})`);

/** @param {Site} site */
export function scalesOf({ riskRange, rewardRange, scenery, glow }) {
  const fields = [...scenery.scales, ...when(glow, glow && { title: 'dose rate per hour', range: glow.range, ramp: themed('dose') })];
  return [
    ...when(riskRange[1], rampOf({ title: 'arc risk', range: riskRange, ramp: themed('risk') }, risk)),
    rampOf({ title: 'reward', range: rewardRange, ramp: themed('reward') }, plain),
    ...fields.map((scale) => rampOf(scale, (value) => plain(+value.toPrecision(3))))];
}
