// What the map shows: the mission as it stands, or the plan that is being weighed.

// The routes of a large fleet would cover the map, so each is drawn only as far as its share of this.
const MOST_ROUTE_STEPS = 1500;

const numberedTrails = (trails) => trails.map(({ name, nodes }) => ({ name, nodes: mapPanel.site.numbered(nodes) }));
const numberedSteps = (steps) => steps.map((ends) => mapPanel.site.numbered(ends)).filter((ends) => ends.length === 2);

function targetStandings() {
  const { targets_delivered: delivered, targets_carried: carried } = live.mission;
  const standing = (kind, ids) => mapPanel.site.numbered(ids).map((node) => [node, kind]);
  const lost = new Set(live.robots.filter(({ state }) => state === 'lost').map(({ robot }) => robot));
  const planned = live.mission.is_timed ? live.robots.flatMap(({ work }) => work) :
    live.routes.flatMap(([name, nodes]) => (lost.has(name) ? [] : nodes));
  return new Map([...standing('planned', planned), ...standing('carried', carried), ...standing('delivered', delivered)]);
}

// Gives the drawing, the signs for its legend, and a caption if it is not what the robots do.
function currentDrawing() {
  const { site } = mapPanel;
  const { closed_arcs: closed, losses, mission_id: missionId } = live.mission;
  const ground = { closed: numberedSteps(closed), area: view.area };
  const groundSigns = when(closed.length, ['closed', 'closed']);
  const weighed = view.sheetDrawing ?? (view.tab === 'plan' && live.previewed ? { ...live.previewed, changes: proposal() } : null);
  if (weighed && !isUnderWay()) {
    const plan = detailedPlan()?.id === weighed.id ? detailedPlan() : null;
    return [{ ...ground, ...plan ? planDrawing(plan) : { trails: numberedTrails(weighed.trails) } },
      [...planSigns(), ...groundSigns], `Plan ${weighed.id}, not sent`];
  }
  const isLost = (name) => live.robots.some(({ robot, state }) => robot === name && state === 'lost');
  const routes = numberedTrails(live.routes.filter(([name]) => !isLost(name)).map(([name, nodes]) => ({ name, nodes })));
  const mission = { ...ground, standings: targetStandings(),
    losses: numberedSteps(losses.map(({ node, heading }) => [node, heading || node])) };
  const signs = [['open', 'open'], ...missionId ? [['planned', 'on a route'], ...when(live.mission.is_timed, ['carried', 'carried']),
    ['delivered', 'delivered']] : [], ...groundSigns, ...when(losses.length, ['loss', 'robot lost'])];
  const changes = weighed?.changes;
  const proposed = view.sheetDrawing?.trails ?? changes?.robots.map(({ robot, route }) => ({ name: robot, nodes: route }));
  if (proposed) {
    return [{ ...mission, trails: numberedTrails(proposed), beneath: routes,
      gained: site.numbered(changes?.targets_added ?? []), dropped: site.numbered(changes?.targets_dropped ?? []) },
    [...signs, ['beneath', 'carrying on'], ['gained', 'gained'], ['dropped', 'dropped']],
    `Proposal ${view.sheetDrawing?.id ?? changes.plan_id}, not sent`];
  }
  const isCrowded = routes.reduce((sum, { nodes }) => sum + nodes.length, 0) > MOST_ROUTE_STEPS;
  const ahead = isCrowded ? Math.ceil(MOST_ROUTE_STEPS / routes.length) : Infinity;
  return [{ ...mission, trails: routes.map(({ name, nodes }) => (name === view.robot ? { name, nodes } :
    { name, nodes: nodes.slice(0, ahead), isFaded: Boolean(view.robot) })) }, signs, ''];
}

function drawMission() {
  const [drawing, signs, text] = currentDrawing();
  mapPanel.map.show(drawing);
  mapPanel.showSigns(signs);
  caption.textContent = text;
  mapPanel.refresh();
}

function drawRobots() {
  mapPanel.map.showRobots(live.robots.filter(({ spot }) => spot).map((robot) => ({
    name: robot.robot, ...robot.spot, isSelected: robot.robot === view.robot,
    yaw: mapPanel.site.hasPositions ? robot.pose?.yaw : undefined,
    kind: robot.state === 'lost' ? 'lost' : robot.in_contact ? undefined : 'silent' })));
}

// The lines on the card of a place.
function missionAt(place) {
  const [from, to] = place;
  const { id, target } = mapPanel.site.nodes[from];
  const plan = view.tab === 'plan' && detailedPlan();
  const names = (robots) => some(robots.map(({ robot }) => robot));
  const lines = when(from !== to && isClosed(place), 'CLOSED');
  if (!plan && from === to && target && live.mission?.mission_id) {
    const delivery = live.mission.deliveries.find(({ node }) => node === id);
    const coming = live.robots.filter((robot, index) => robot.state !== 'lost' &&
      (live.mission.is_timed ? robot.work : live.routes[index][1]).includes(id));
    lines.push({
      delivered: `Delivered${delivery ? ` by ${delivery.robot} at ${clock(delivery.time)}` : ''}`,
      carried: `Carried by ${names(live.robots.filter(({ carries }) => carries.includes(id)))}, and not sent yet`,
      planned: `Open, and on the route of ${names(coming)}`,
    }[targetStandings().get(from)] ?? 'Open, and on no route');
  }
  return [...plan ? planAt(plan, place) : [], ...lines.map((text) => html('p', {}, text)),
    html('div', { class: 'bar' }, ...ordersAt(place))];
}
