// What the map shows: the mission as it stands, or the plan that is being weighed.

// The routes of a large fleet would cover the map, so each is drawn only as far as its share of this.
const MOST_ROUTE_STEPS = 1500;

// The kind of mark for each state of a robot that has one of its own.
const MARKS = { lost: 'lost', holding: 'standing', blocked: 'blocked' };

const numberedTrails = (trails) => trails.map(({ name, nodes }) => ({ name, nodes: mapPanel.site.numbered(nodes) }));
const numberedSteps = (steps) => steps.map((ends) => mapPanel.site.numbered(ends)).filter((ends) => ends.length === 2);

// The routes that robots are still to drive, as [name, ids].
function liveRoutes() {
  const lost = new Set(live.robots.filter(({ state }) => state === 'lost').map(({ robot }) => robot));
  return live.routes.filter(([name]) => !lost.has(name));
}

// Each robot with the ids of the nodes that it is still to collect, among others that it passes.
const workAhead = () => (live.mission.is_timed ? live.robots.map(({ robot, work }) => [robot, work]) : liveRoutes());

function targetStandings() {
  const { numbers } = mapPanel.site;
  const standings = new Map();
  const mark = (kind, ids) => ids.forEach((id) => standings.set(numbers.get(id), kind));
  for (const [, ids] of workAhead()) mark('planned', ids);
  mark('carried', live.mission.targets_carried);
  mark('delivered', live.mission.targets_delivered);
  return standings;
}

// A scene is a `drawing`, the `signs` for its legend, and a `caption` if it is not what the robots do.
function groundScene() {
  const closed = numberedSteps(live.mission.closed_arcs);
  return { drawing: { closed, areas: live.areas, area: view.area },
    signs: [...when(closed.length, ['closed', 'closed']), ...areaSigns(live.areas)], caption: '' };
}

const layered = (scene, drawing, signs, caption = '') =>
  ({ drawing: { ...scene.drawing, ...drawing }, signs: [...signs, ...scene.signs], caption });

function planScene({ id, trails }) {
  const drawing = detailedPlan()?.id === id ? planDrawing(detailedPlan()) : { trails: numberedTrails(trails) };
  return layered(groundScene(), drawing, planSigns(), `Plan ${id}, not sent`);
}

function targetScene() {
  const { losses, mission_id: missionId, is_timed: isTimed } = live.mission;
  const failed = mapPanel.site.numbered(failedTasks());
  const progress = [['planned', 'on a route'], ...when(isTimed, ['carried', 'carried']), ['delivered', 'delivered']];
  return layered(groundScene(),
    { standings: targetStandings(), failed, losses: numberedSteps(losses.map(({ node, heading }) => [node, heading || node])) },
    [['open', 'open'], ...missionId ? progress : [], ...when(failed.length, ['failed', 'task failed']),
      ...when(losses.length, ['loss', 'robot lost'])]);
}

function proposalScene(id, trails, changes) {
  const { site } = mapPanel;
  return layered(targetScene(),
    { trails: numberedTrails(trails), beneath: liveRoutes().map(([name, ids]) => ({ name, nodes: site.numbered(ids) })),
      gained: site.numbered(changes?.targets_added ?? []), dropped: site.numbered(changes?.targets_dropped ?? []) },
    [['beneath', 'carrying on'], ['gained', 'gained'], ['dropped', 'dropped']], `Proposal ${id}, not sent`);
}

function missionScene() {
  const routes = liveRoutes();
  const isCrowded = routes.reduce((sum, [, ids]) => sum + ids.length, 0) > MOST_ROUTE_STEPS;
  const ahead = isCrowded ? Math.ceil(MOST_ROUTE_STEPS / routes.length) : Infinity;
  const trails = routes.map(([name, ids]) => ({ name, isFaded: Boolean(view.robot) && name !== view.robot,
    nodes: mapPanel.site.numbered(name === view.robot ? ids : ids.slice(0, ahead)) }));
  return layered(targetScene(), { trails }, []);
}

function currentScene() {
  const [reviewed, isChoosing] = [view.reviewed, view.tab === 'plan' && live.previewed];
  if (reviewed && !reviewed.id) return layered(targetScene(), { trails: numberedTrails(reviewed.trails) }, [], 'Not sent');
  if (!isUnderWay()) return reviewed || isChoosing ? planScene(reviewed ?? live.previewed) : missionScene();
  if (reviewed) return proposalScene(reviewed.id, reviewed.trails, reviewed.changes);
  const changes = isChoosing && proposal();
  if (!changes) return missionScene();
  return proposalScene(changes.plan_id, changes.robots.map(({ robot, route }) => ({ name: robot, nodes: route })), changes);
}

function drawMission() {
  const scene = currentScene();
  mapPanel.map.show(scene.drawing);
  mapPanel.showSigns(scene.signs);
  caption.textContent = scene.caption;
  mapPanel.refresh();
}

function drawRobots() {
  const robots = new Map(live.robots.map((robot) => [robot.robot, robot]));
  mapPanel.map.showRobots(live.spots.map((spot) => {
    const { in_contact: isHeard, activity, directive, waits_for: waitsFor } = robots.get(spot.name);
    const mark = MARKS[spot.state] ?? (spot.state !== 'moving' && directive !== 'fly' ? 'standing' : undefined);
    return { ...spot, waitsFor, isSelected: spot.name === view.robot,
      kind: isHeard || spot.state === 'lost' ? mark : 'silent',
      note: { working: 'at work', waiting: `waits for ${some(waitsFor.map(shortened), 2)}` }[activity] };
  }));
}

function standingInWords(node) {
  const { id } = mapPanel.site.nodes[node];
  const delivery = live.mission.deliveries.find((each) => each.node === id);
  const carriers = live.robots.filter(({ carries }) => carries.includes(id)).map(({ robot }) => robot);
  const coming = workAhead().filter(([, ids]) => ids.includes(id)).map(([name]) => name);
  return {
    delivered: `Delivered${delivery ? ` by ${delivery.robot} at ${clock(delivery.time)}` : ''}`,
    carried: `Carried by ${some(carriers)}, and not sent yet`,
    planned: `Open, and on the route of ${some(coming)}`,
  }[targetStandings().get(node)] ?? 'Open, and on no route';
}

// The lines on the card of a place.
function missionAt(place) {
  const [from, to] = place;
  const { id, target } = mapPanel.site.nodes[from];
  const plan = view.tab === 'plan' && detailedPlan();
  const lines = plan ? planAt(plan, place) : [];
  if (from !== to && isClosed(place)) lines.push(html('p', {}, 'CLOSED'));
  const areas = areasOver(place);
  lines.push(...areas.map(({ name, effects }) => html('p', {}, `In the area ${name}: ${effects}`)));
  if (!plan && from === to && target && live.mission?.mission_id) {
    lines.push(html('p', {}, standingInWords(from)), ...(triesByNode().get(id) ?? []).map(tryLine));
  }
  return [...lines, html('div', { class: 'bar' }, ...ordersAt(place), ...areaButtons(areas))];
}
