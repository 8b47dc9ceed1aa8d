// What tells a map's size and direction: a scale bar, north and the wind. All of this is in pixels.
import { svg } from './elements.js';
import { plain } from './figures.js';
import { widthOf } from './labels.js';

/** @import { Labels } from './labels.js' */
/** @import { Site } from './site.js' */

const ARROW = 22;
const EDGE = 8;

/**
 * The longest round length within so many metres.
 * @param {number} most
 */
export function roundLength(most) {
  const decade = 10 ** Math.floor(Math.log10(most));
  const metres = decade * ([5, 2].find((factor) => factor * decade <= most) ?? 1);
  return { metres, text: metres >= 1000 ? `${plain(metres / 1000)} km` : `${plain(metres)} m` };
}

/**
 * A bar at the lower right.
 * @param {Labels} labels
 * @param {number} scale Pixels for a metre.
 */
export function drawScaleBar(labels, scale) {
  const { metres, text } = roundLength(Math.min(140, labels.across / 4) / scale);
  const [right, y, width] = [labels.across - EDGE, labels.down - EDGE, metres * scale];
  labels.claim(right - width, y - 6, width);
  labels.items.push(svg('g', { class: 'compass scale' }, svg('path', { d: `M${right} ${y - 5}v5h${-width}v-5` }),
    svg('text', { x: right - width / 2, y: y - 6, 'text-anchor': 'middle' }, text)));
}

/**
 * North at the upper right, and below it an arrow that flies with the wind.
 * @param {Labels} labels
 * @param {Site} site
 */
export function drawBearings(labels, { north, wind }) {
  /** @type {(kind: string, text: string, towards: number[], line: number) => void} */
  const arrow = (kind, text, [right, down], line) => {
    const [x, y, width] = [labels.across - EDGE - ARROW / 2, EDGE + (line + 0.5) * (ARROW + 4), widthOf(text, { isStrong: true })];
    labels.claim(x - ARROW / 2 - 4 - width, y + 4, width + ARROW + 4);
    labels.items.push(svg('g', { class: `compass ${kind}` },
      svg('path', { d: `M${-ARROW / 2} 0h${ARROW}m-6 -4l6 4l-6 4`, transform: `matrix(${right} ${down} ${-down} ${right} ${x} ${y})` }),
      svg('text', { class: 'strong', x: x - Math.abs(right) * ARROW / 2 - 8, y: y + 4, 'text-anchor': 'end' }, text)));
  };
  if (north) arrow('north', 'N', north, 0);
  if (wind) arrow('wind', wind.label, wind.towards, 1);
}
