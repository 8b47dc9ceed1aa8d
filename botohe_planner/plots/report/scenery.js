// What lies beneath the map: the floor plan, the fields and zones, and the dose on arcs and nodes.

// `shown` tells whether a floor is on show.
function sceneryOf(shown) {
  const { pictures, zones, readings } = data.scenery;
  const arm = 0.06 * data.unit;
  return [
    ...pictures.filter(({ floor }) => shown(floor)).map(({ png, size: [width, height], matrix }) =>
      svg('image', { href: png, width, height, transform: `matrix(${matrix})` })),
    ...zones.filter(({ floor }) => shown(floor)).map(({ path, colour, label }) => svg(
      'path', { class: 'zone', d: path, style: `color: ${colour}` }, svg('title', {}, label))),
    ...glowOf(shown),
    svg('path', { class: 'readings', d: readings.filter(([, , floor]) => shown(floor)).map(
      ([x, y]) => `M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}`).join('') })];
}

// A place is an arc, or a node as an arc to itself.
function glowOf(shown) {
  return (data.glow?.places ?? []).map((places, step) => {
    const paths = (isNode) => places
      .filter(([from, to]) => (from === to) === isNode && shown(data.nodes[from].floor))
      .map((ends) => `M${ends.map((end) => `${data.nodes[end].x} ${data.nodes[end].y}`).join('L')}`)
      .join('');
    return svg('g', { class: 'glow', stroke: data.glow.ramp[step] },
      svg('path', { d: paths(false), 'stroke-width': 0.3 * data.unit }),
      svg('path', { d: paths(true), 'stroke-width': 0.56 * data.unit }));
  });
}
