// The mission on the map, as it stood at one moment.

// Where a robot went: its fixes on the page, and the nodes that it reached by each.
class Track {
  constructor({ robot, track, spans, silences }) {
    Object.assign(this, { name: robot, spans, silences, fixes: [], nodes: [] });
    for (const [seconds, id, heading, share] of track) {
      const [node, next = node] = site.numbers.has(id) ? site.numbered([id, heading]) : [];
      if (node === undefined) continue;
      if (this.nodes.at(-1) !== node) this.nodes.push(node);
      this.fixes.push({ seconds, reached: this.nodes.length, ...between(site.nodes[node], site.nodes[next], share) });
    }
  }

  // It is not on the map before it has joined the mission.
  at(seconds) {
    const index = indexAt(this.fixes, seconds, (fix) => fix.seconds);
    if (index < 0) return null;
    const [last, next = last] = this.fixes.slice(index, index + 2);
    const { activity } = this.spans[indexAt(this.spans, seconds, (span) => span.seconds)] ?? {};
    const isSilent = this.silences.some(({ since, until }) => since <= seconds && seconds < (until ?? Infinity));
    return { name: this.name, reached: last.reached, kind: activity === 'lost' ? activity : isSilent ? 'silent' : undefined,
      ...between(last, next, (seconds - last.seconds) / (next.seconds - last.seconds || Infinity)) };
  }

  // What a robot, as `at` gave it, has left of a route that began at its `first` node.
  leftOf([, ids, first] = [0, [], 1], { reached }) {
    return site.numbered(ids.slice(Math.max(0, reached - first)));
  }
}

// A robot on stairs is at their nearer end, and not in the gap between two floors.
function between(from, to, share) {
  const part = from.floor === to.floor ? share : Math.round(share);
  return { x: from.x + part * (to.x - from.x), y: from.y + part * (to.y - from.y), floor: (part < 0.5 ? from : to).floor };
}

class Replay {
  constructor({ debrief, routes, closures, areas, carryings, losses }) {
    Object.assign(this, { debrief, routes, closures, areas, carryings, losses, drawn: '', tracks: debrief.robots.map((robot) => new Track(robot)) });
  }

  // `only` is a robot's name, or empty for all.
  show(seconds, only) {
    const robots = this.tracks.map((track) => track.at(seconds));
    const delivered = this.debrief.targets.filter((target) => target.delivered !== null && target.delivered <= seconds);
    const carried = this.carryings.filter(({ since, until }) => since <= seconds && seconds < (until ?? Infinity));
    const losses = this.losses.filter((loss) => loss.seconds <= seconds);
    const routes = this.tracks.map(({ name }) => indexAt(this.routes[name], seconds));
    const [closure, areas] = [indexAt(this.closures, seconds), indexAt(this.areas, seconds)];
    // Between two events only the robots move, which is far quicker to draw.
    const key = JSON.stringify([only, robots.map((robot) => [robot?.reached, robot?.kind]), delivered.length, carried, losses.length, routes, closure, areas]);
    if (key !== this.drawn) {
      this.drawn = key;
      const shown = [...this.tracks.entries()].filter(([index, { name }]) => robots[index] && (!only || name === only));
      const standing = (kind, items) => site.numbered(items.map(({ node }) => node)).map((node) => [node, kind]);
      mapPanel.map.show({
        trails: shown.map(([index, { name, nodes }]) => ({ name, nodes: nodes.slice(0, robots[index].reached) })),
        beneath: shown.filter(([index]) => only || robots[index].kind !== 'lost').map(
          ([index, track]) => ({ name: track.name, nodes: track.leftOf(this.routes[track.name][routes[index]], robots[index]) })),
        standings: new Map([...standing('carried', carried), ...standing('delivered', delivered)]),
        closed: (this.closures[closure]?.[1] ?? []).map((ends) => site.numbered(ends)).filter((ends) => ends.length === 2),
        areas: this.areas[areas]?.[1] ?? [],
        losses: losses.flatMap(({ nodes }) => placesAlong(site.numbered(nodes))) });
    }
    mapPanel.map.showRobots(robots.filter(Boolean).map((robot) => ({ ...robot, isSelected: robot.name === only })));
  }

  get signs() {
    const { losses } = this;
    return [['open', 'open'], ...when(this.carryings.length, ['carried', 'carried']), ['delivered', 'delivered'],
      ['beneath', 'trail ahead'], ...when(this.closures.some(([, steps]) => steps.length), ['closed', 'closed']),
      ...areaSigns(this.areas.flatMap(([, areas]) => areas)),
      ...when(losses.length, ['loss', losses.some(({ nodes }) => nodes.length > 2) ? 'robot lost, or perhaps lost' : 'robot lost'])];
  }
}

const placesAlong = (nodes) => (nodes.length === 1 ? [[nodes[0], nodes[0]]] : stepsOf(nodes));
