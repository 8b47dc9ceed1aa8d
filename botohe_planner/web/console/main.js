// The console's state, and when each part of the page is drawn again.

// The latest of each part of the feed: see board.py and front_watch.py.
const live = { mission: null, clock: [0, 0], robots: [], spots: [], routes: [], areas: [], alerts: [], events: [],
  pending: [], spans: [], front: null, previewed: null, proposal: null };

// What is this page's own. `tool` takes the next tap on the map, and `reviewed` is the plan or the
// way on the sheet. `chosen` is a plan that was chosen here, and that the feed has yet to show.
const view = { tab: 'plan', robot: '', showsNotes: false, missionId: null, ...tabMemory.get('view'),
  tool: null, area: null, reviewed: null, stopsSeen: null, pointed: null, chosen: null, plan: null };

function changeView(changes) {
  const { tab, robot, showsNotes, missionId } = Object.assign(view, changes);
  tabMemory.set('view', { tab, robot, showsNotes, missionId });
  render();
}

// Work that may be slow on a large site, and then waits, so that the robots' marks never do.
function paced(draw, leastGap = () => 0) {
  let [due, timer] = [0, null];
  const run = () => {
    const began = performance.now();
    draw();
    timer = null;
    due = began + Math.max(leastGap(), 10 * (performance.now() - began));
  };
  return ({ now = false } = {}) => {
    if (now) clearTimeout(timer);
    if (now || (timer === null && performance.now() >= due)) run();
    else timer ??= setTimeout(run, due - performance.now());
  };
}

function showTabs() {
  const changes = proposal();
  const gain = changes && changes.reward - changes.reward_now;
  const tab = (key, text) => button(text, () => changeView({ tab: key }), { id: `tab-${key}`, 'aria-pressed': String(view.tab === key) });
  const failures = failedTasks().length;
  patch(byId('tabs'), [tab('robots', 'Robots'),
    ...when(hasTasks(), tab('tasks', failures ? `Tasks: ${failures} failed` : 'Tasks')),
    tab('plan', !isUnderWay() ? 'Plans' : gain > 0.005 ? `Proposals: reward ${signed(gain)}` : 'Proposals')]);
  for (const key of ['robots', 'tasks', 'plan']) byId(`${key}-tab`).hidden = view.tab !== key;
}

const updatePanels = paced(() => {
  showFleetOrders();
  showTabs();
  if (!live.mission) return;
  showTotals();
  if (view.tab === 'robots') showRobots();
  else if (view.tab === 'plan') showPlan();
  else if (mapPanel.site) showTasks();
});
// The browser paints long trails after the script has ended, so that time is allowed for by their length.
const updateMap = paced(() => mapPanel.site && live.mission && drawMission(),
  () => mapPanel.map.drawing.trails.reduce((sum, { nodes }) => sum + nodes.length, 0));
const updateLanes = paced(() => live.mission && showLanes(), () => 1000);
const updateEvents = paced(showEvents);

function render() {
  showAlerts();
  updatePanels({ now: true });
  updateMap({ now: true });
  if (mapPanel.site) drawRobots();
  byId('map').classList.toggle('aiming', Boolean(view.tool));
}

function takeSite(described) {
  const before = mapPanel.site;
  mapPanel.setSite(new Site(described));
  // Its points may now mean other places.
  if (view.tool && `${before?.box}` !== `${described.box}`) closeSheet();
  const kept = before ? null : tabMemory.get('map');
  if (`${kept?.box}` === `${described.box}`) {
    if (kept.floor >= 0) mapPanel.showFloor(kept.floor);
    mapPanel.map.viewport.closeness = kept.closeness;
    mapPanel.map.viewport.moveTo(kept.centre);
  }
}

function take(parts) {
  const has = (...names) => names.some((name) => name in parts);
  const hasNews = has('robots') && `${parts.robots.map(stateOf)}` !== `${live.robots.map(stateOf)}`;
  Object.assign(live, parts);
  if (has('site')) takeSite(parts.site);
  if (has('details')) view.plan = parts.details && readPlans(parts.details)[0];
  if (has('front')) showFront();
  if (view.chosen === live.previewed?.id) view.chosen = null;
  if (has('mission', 'robots', 'events')) withdrawOvertakenSheet();
  const wasStale = document.body.classList.contains('stale');
  showLink();
  if (has('mission') && live.mission.mission_id !== view.missionId) {
    changeView({ missionId: live.mission.mission_id, tab: live.mission.mission_id ? 'robots' : 'plan' });
  } else if (has('site') || wasStale !== Boolean(link.trouble)) {
    render();
  } else {
    if (mapPanel.site && has('robots', 'spots')) drawRobots();
    if (has('alerts', 'pending')) showAlerts();
    if (has('mission', 'routes', 'robots', 'areas') || (view.tab === 'plan' && has('proposal', 'previewed', 'details'))) updateMap();
    if (has('mission', 'robots', 'clock', 'pending', 'proposal', 'previewed', 'details', 'front')) updatePanels({ now: hasNews });
  }
  if (has('spans', 'clock', 'mission')) updateLanes();
  if (has('events')) updateEvents();
}

function tapMap(event) {
  const robot = view.tool ? null : mapPanel.map.robotAt(event);
  // A second tap on a robot means the place under it.
  const isNewRobot = robot && robot.name !== view.robot;
  if (isNewRobot) selectRobot(robot.name);
  const { tool } = view;
  const point = mapPanel.map.viewport.pointOf(event);
  tool?.(point);
  // Beside its nodes and arcs, a tap on an area means the area.
  const area = mayCommand && !tool && !robot && !mapPanel.map.placeAt(event) && areaAt(point);
  if (area) askAboutArea(area.name);
  return Boolean(tool || isNewRobot);
}

const mapTools = html('span', { class: 'bar' });
const caption = html('p', { id: 'caption' });
const mapPanel = new MapPanel(byId('map-panel'), { tools: [mapTools], describe: missionAt, tapped: tapMap });
const details = new PlanDetails(byId('details'), mapPanel);
const frontPanel = new FrontPanel(byId('front-panel'), { choose: choosePlan,
  point: (id) => frontPanel.mark({ ...frontPanel.ids, pointed: view.pointed = id }) });
const link = new Link(take);

byId('map').after(caption, html('div', { id: 'answer', role: 'status', hidden: true }));
document.body.classList.toggle('viewer', !mayCommand);
if (mayCommand) byId('pause-all').onclick = () => order('pause', { robots: [] });
else byId('pause-all').remove();
byId('debrief').href = `debrief${location.search}`;
followTheme(byId('theme'));
document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') closeSheet();
  else if (view.tab === 'plan' && byId('sheet').hidden) frontPanel.stepByKey(event);
});
window.addEventListener('pagehide', () => {
  const { site, floor, viewport: { centre, closeness } } = mapPanel.map;
  if (site) tabMemory.set('map', { box: site.box, floor, centre, closeness });
});
showLink();
render();
