// What lies beneath the map: the floor plan, the fields and zones, and the dose on arcs and nodes.

// `shown` tells whether a floor is on show.
function sceneryOf(site, shown) {
  const { pictures, zones, readings } = site.scenery;
  const arm = 0.06 * site.unit;
  return [
    ...pictures.filter(({ floor }) => shown(floor)).map(({ png, size: [width, height], matrix }) =>
      svg('image', { href: png, width, height, transform: `matrix(${matrix})`,
        class: site.hasFloorPlan && png === pictures.at(-1).png && 'floor-plan' })),
    ...zones.filter(({ floor }) => shown(floor)).map(({ path, colour, label }) => svg(
      'path', { class: 'zone', d: path, style: `color: ${colour}` }, svg('title', {}, label))),
    ...glowOf(site, shown),
    svg('path', { class: 'readings', d: readings.filter(([, , floor]) => shown(floor)).map(
      ([x, y]) => `M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}`).join('') })];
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
