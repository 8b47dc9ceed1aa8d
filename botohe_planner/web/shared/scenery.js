// What lies beneath the map: the floor plan, the fields and zones, and the dose on arcs and nodes.

// The signs of a likely source and of a place to measure next, each with a radius of about 1.
const STAR = 'M0-1.3L.3-.4L1.24-.4L.48.15L.76 1.05L0 .5L-.76 1.05L-.48.15L-1.24-.4L-.3-.4Z';
const DOUBT = 'M-.8 0a.8.8 0 0 1 1.6 0a.8.8 0 0 1-1.6 0M.8-1.3a.3.3 0 1 1 .43.27q-.13.07-.13.24M1.1-.52v.08';

// `shown` tells whether a floor is on show.
function sceneryOf(site, shown) {
  const { area, pictures, zones, readings, sources, doubts } = site.scenery;
  const arm = 0.06 * site.unit;
  const signsOf = (marks, kind, d) => marks.filter(({ floor }) => shown(floor)).map(({ at, label }) => svg(
    'path', { class: kind, d, transform: `translate(${at}) scale(${0.34 * site.unit})` }, svg('title', {}, label)));
  return [
    ...when(area, svg('path', { class: 'open-ground', d: area })),
    ...pictures.filter(({ floor }) => shown(floor)).map(({ png, size: [width, height], matrix }) =>
      svg('image', { href: png, width, height, transform: `matrix(${matrix})`,
        class: site.hasFloorPlan && png === pictures.at(-1).png && 'floor-plan' })),
    ...zones.filter(({ floor }) => shown(floor)).map(({ path, colour, label, keepOut }) => svg(
      'path', { class: keepOut ? 'zone keep-out' : 'zone', d: path, style: !keepOut && `color: ${colour}` },
      svg('title', {}, label))),
    ...glowOf(site, shown),
    svg('path', { class: 'readings', d: readings.filter(([, , floor]) => shown(floor)).map(
      ([x, y]) => `M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}`).join('') }),
    ...signsOf(doubts, 'doubt', DOUBT), ...signsOf(sources, 'source', STAR)];
}

// A place is an arc, or a node as an arc to itself.
function glowOf(site, shown) {
  return (site.glow?.places ?? []).map((places, step) => {
    const paths = (isNode) => places
      .filter(([from, to]) => (from === to) === isNode && shown(site.nodes[from].floor))
      .map((ends) => `M${ends.map((end) => `${site.nodes[end].x} ${site.nodes[end].y}`).join('L')}`)
      .join('');
    return svg('g', { class: 'glow', style: `stroke: var(--dose-${step})` },
      svg('path', { d: paths(false), 'stroke-width': 0.3 * site.unit }),
      svg('path', { d: paths(true), 'stroke-width': 0.56 * site.unit }));
  });
}
