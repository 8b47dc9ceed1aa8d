// Joins the parts of the page, and decides when each is drawn again.
/** @import { SiteData } from '../shared/site.js' */
/** @import { Feed } from './feed.js' */
import { byId, followTheme, html, patch, tabMemory } from '../shared/elements.js';
import { Site } from '../shared/site.js';
import { showAlerts } from './alerts.js';
import { followAnswer } from './answers.js';
import { areaAt, askAboutArea, askForArea } from './areas.js';
import { followChoice } from './choice.js';
import { caption, drawMission, drawRobots, missionAt } from './drawing.js';
import { emptyFeed, live, takeParts } from './feed.js';
import { mapHandlers, mapTools, panel } from './ground.js';
import { showHeader, showLink } from './header.js';
import { showLanes } from './lanes.js';
import { link } from './link.js';
import { orderButton, stop } from './orders.js';
import { askToAddTarget } from './places.js';
import { frontPanel, readDetails, showFront } from './planning.js';
import { completeReview } from './review.js';
import { reportedState } from './robot_states.js';
import { selectRobot } from './robots.js';
import { armSheet, askWhere, closeSheet, isSheetOpen, withdrawOvertakenSheet, withdrawSheet } from './sheet.js';
import { showTabs } from './tabs.js';
import { showEntries, showTimelineTools } from './timeline.js';
import { changeView, mayCommand, onViewChange, view } from './view.js';

export const mapPanel = panel;

const noMap = html('p', { id: 'no-map' });

/**
 * Work that may be slow on a large site, and then waits, so that the robots' marks never do.
 * @param {() => void} draw
 * @param {() => number} leastGap In milliseconds.
 */
function paced(draw, leastGap = () => 0) {
  let [due, timer] = [0, 0];
  const run = () => {
    const began = performance.now();
    draw();
    timer = 0;
    due = began + Math.max(leastGap(), 10 * (performance.now() - began));
  };
  return ({ now = false } = {}) => {
    if (now) clearTimeout(timer);
    if (now || (!timer && performance.now() >= due)) run();
    else timer ||= setTimeout(run, due - performance.now());
  };
}

function showMapTools() {
  const enabled = Boolean(live.site?.hasPositions);
  patch(mapTools, [...orderButton('Close an area', askForArea, { enabled }),
    ...orderButton('Add a target', () => askWhere('Add a target', askToAddTarget), { enabled })]);
  byId('map-panel').classList.toggle('no-map', !live.site);
  const { mission } = live;
  patch(noMap, [live.site || !mission ? '' : mission.has_map ? 'The console has yet to hear the map on topological_map.' :
    `The planner has no map: ${mission.planner.message}.`]);
}

const updatePanels = paced(() => {
  showHeader();
  showMapTools();
  showTimelineTools();
  showTabs();
});
// The browser paints long trails after the script has ended, so that time is allowed for by their length.
const updateMap = paced(drawMission, () => panel.map.drawing.trails.reduce((sum, { nodes }) => sum + nodes.length, 0));
const updateLanes = paced(showLanes, () => 1000);
const updateEntries = paced(showEntries);

function render() {
  followChoice();
  armSheet();
  showAlerts();
  updatePanels({ now: true });
  updateMap({ now: true });
  updateEntries({ now: true });
  drawRobots();
  byId('map').classList.toggle('aiming', Boolean(view.tool));
}

/** @param {SiteData | null} described */
function takeSite(described) {
  if (!described) return;
  const before = panel.site;
  byId('map-panel').classList.remove('no-map');
  panel.setSite(new Site(described));
  // Its points may now mean other places.
  if (view.tool && `${before?.box}` !== `${described.box}`) closeSheet();
  const kept = before ? null : tabMemory.get('map');
  if (`${kept?.box}` === `${described.box}`) {
    if (kept.floor >= 0) panel.showFloor(kept.floor);
    panel.map.viewport.closeness = kept.closeness;
    panel.map.viewport.moveTo(kept.centre);
  }
}

/** @param {Feed['robots']} robots */
const statesOf = (robots) => `${robots.map((robot) => [reportedState(robot), robot.in_contact])}`;

/**
 * @param {Partial<Feed>} changed
 * @param {boolean} isWhole
 */
function take(changed, isWhole) {
  const parts = isWhole ? { ...emptyFeed(), ...changed } : changed;
  const has = (/** @type {(keyof Feed)[]} */ ...names) => names.some((name) => name in parts);
  const hasNews = Boolean(parts.robots && statesOf(parts.robots) !== statesOf(live.robots));
  const [hadSite, wasStale] = [Boolean(live.site), document.body.classList.contains('stale')];
  const hasRoutes = takeParts(parts);
  if (has('site')) takeSite(live.site);
  if (hadSite && !live.site) withdrawSheet('the map is gone');
  if (has('details')) readDetails();
  if (has('front')) showFront();
  if (has('front', 'previewed')) followChoice();
  if (has('proposal')) completeReview();
  if (has('mission', 'robots')) {
    withdrawOvertakenSheet();
    followAnswer();
  }
  showLink();
  if (live.mission && live.mission.mission_id !== view.missionId) {
    changeView({ missionId: live.mission.mission_id, tab: live.mission.mission_id ? 'robots' : 'plan' });
  } else if (has('site') || wasStale !== Boolean(link.trouble)) {
    render();
  } else {
    if (has('robots', 'spots')) drawRobots();
    if (has('alerts', 'notes', 'pending')) showAlerts();
    if (hasRoutes || has('mission', 'robots', 'areas', 'past') || (view.tab === 'plan' && has('proposal', 'previewed', 'details'))) updateMap();
    if (has('mission', 'robots', 'clock', 'alerts', 'proposal', 'previewed', 'details', 'front', 'past')) updatePanels({ now: hasNews });
    if (has('entries', 'orders')) updateEntries();
  }
  if (has('spans', 'clock', 'mission')) updateLanes();
}

/** @param {PointerEvent} event */
function tapMap(event) {
  const { tool } = view;
  const robot = tool ? null : panel.map.robotAt(event);
  // A second tap on a robot means the place under it.
  const isNewRobot = robot && robot.name !== view.robot;
  if (isNewRobot) selectRobot(robot.name);
  const point = panel.map.viewport.pointOf(event);
  tool?.(point);
  // Beside its nodes and arcs, a tap on an area means the area.
  const area = mayCommand && !tool && !robot && !panel.map.placeAt(event) && areaAt(point);
  if (area) askAboutArea(area.name);
  return Boolean(tool || isNewRobot);
}

function skipToReview() {
  changeView({ tab: 'plan' });
  byId('tab-plan').focus();
  byId('review').focus();  // Unless there is no plan
}

Object.assign(mapHandlers, { describe: missionAt, tapped: tapMap });
byId('map').after(caption, noMap, byId('answer'));
document.body.classList.toggle('viewer', !mayCommand);
byId('pause-all').onclick = () => stop('pause', []);
byId('skip').onclick = skipToReview;
if (!mayCommand) for (const id of ['pause-all', 'skip']) byId(id).remove();
byId('debrief').setAttribute('href', `debrief${location.search}`);
followTheme(byId('theme'));
document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') closeSheet();
  else if (!isSheetOpen()) frontPanel.stepByKey(event);
});
window.addEventListener('pagehide', () => {
  const { site, floor, viewport: { centre, closeness } } = panel.map;
  if (site) tabMemory.set('map', { box: site.box, floor, centre, closeness });
});
onViewChange(render);
link.start(take);
showLink();
render();
