// Puts the debrief together. It has the clock, which moves the replay.
import { byId, clamp, fill, followTheme, html, pageData, patch, when } from '../shared/elements.js';
import { clock, some } from '../shared/figures.js';
import { MapPanel } from '../shared/map_panel.js';
import { paperMaps, signatures, whenPrinted } from '../shared/paper.js';
import { Site } from '../shared/site.js';
import { courseStrips } from './course.js';
import { oddsFigures, totals, troubleLines } from './outcome.js';
import { Replay, THE_END } from './replay.js';
import { hazardsTable, robotsTable, sortiesTable, targetInWords, targetsTable, tasksTable } from './tables.js';
import { EntryList } from './timeline.js';

/** @import { Place } from '../shared/site.js' */
/** @import { DebriefData, Jump } from './types.js' */

// The whole mission plays in about this long, but never slower than it happened.
const PLAYING_SECONDS = 40;
const MOST_LINES_ON_A_CARD = 30;

/** @type {DebriefData} */
const data = pageData();
const { debrief } = data;
const site = new Site(data.site);
/** @type {{seconds: number, robot: string, playedAt: number | null}} */
const state = { seconds: debrief.seconds, robot: '', playedAt: null };

const slider = /** @type {HTMLInputElement} */ (byId('time'));
/** @type {HTMLSelectElement} */
const robotMenu = html('select', { id: 'robot', 'aria-label': 'Robot', hidden: debrief.robots.length < 2, autocomplete: 'off',
  onchange: () => { state.robot = robotMenu.value; render(); } },
html('option', { value: '' }, 'All robots'), ...debrief.robots.map(({ robot }) => html('option', { value: robot }, robot)));
export const mapPanel = new MapPanel(byId('map-panel'), { tools: [robotMenu], describe: historyOf });
const replay = new Replay(site, data);
const entryList = new EntryList(byId('entries'), /** @type {HTMLInputElement} */ (byId('with-targets')), debrief.timeline, jumpTo);

function render({ follows = true } = {}) {
  const { seconds, robot, playedAt } = state;
  const shown = seconds < debrief.seconds ? seconds : THE_END;
  replay.show(mapPanel.map, shown, robot);
  entryList.mark(shown, follows);
  slider.valueAsNumber = seconds;
  slider.setAttribute('aria-valuetext', clock(seconds));
  patch(byId('now'), [`${clock(seconds)} / ${clock(debrief.seconds)}`]);
  patch(byId('play'), [playedAt === null ? 'Play' : 'Pause']);
  byId('course').style.setProperty('--now', `${100 * seconds / (debrief.seconds || 1)}%`);
}

/**
 * Stops at a time, and shows the first node or arc of `ids`.
 * @param {number} seconds
 * @param {string[]} ids
 */
export function jumpTo(seconds, ids = []) {
  Object.assign(state, { seconds: clamp(seconds, 0, debrief.seconds), playedAt: null });
  mapPanel.revealIds(ids);
  render();
}

/** @type {Jump} For a link that may be far from the replay. */
function showInReplay(seconds, ids) {
  byId('replay').scrollIntoView({ block: 'nearest' });
  jumpTo(seconds, ids);
}

function play() {
  if (state.playedAt === null) return;
  const now = performance.now();
  const seconds = state.seconds + (now - state.playedAt) / 1000 * Math.max(1, debrief.seconds / PLAYING_SECONDS);
  Object.assign(state, seconds < debrief.seconds ? { seconds, playedAt: now } : { seconds: debrief.seconds, playedAt: null });
  render();
  requestAnimationFrame(play);
}

function togglePlaying() {
  if (state.playedAt === null) {
    Object.assign(state, { seconds: state.seconds < debrief.seconds ? state.seconds : 0, playedAt: performance.now() });
    play();
  } else {
    jumpTo(state.seconds);
  }
}

/** @param {Place} place */
function historyOf([from, to]) {
  const [source, target] = [site.nodes[from].id, site.nodes[to].id];
  const goals = debrief.targets.filter(({ node }) => from === to && node === source);
  /** @param {string[]} nodes */
  const passes = (nodes) => nodes.some((node, index) => (from === to ? node === source :
    (node === source && nodes[index + 1] === target) || (node === target && nodes[index + 1] === source)));
  const passers = debrief.robots.filter(({ path }) => passes(path)).map(({ robot }) => robot);
  const entries = debrief.timeline.filter(({ kind, nodes = [] }) => kind !== 'target' && passes(nodes));
  return [...goals.map((goal) => targetInWords(goal, jumpTo)), ...when(passers.length, `Passed by ${some(passers)}`),
    ...entries.slice(0, MOST_LINES_ON_A_CARD).map(({ seconds, text }) => `${clock(seconds)} ${text}`),
    ...when(entries.length > MOST_LINES_ON_A_CARD, `and ${entries.length - MOST_LINES_ON_A_CARD} more`)].map((line) => html('p', {}, line));
}

followTheme(byId('theme'));
byId('name').textContent = `Debrief of ${site.name}`;
byId('summary').textContent = [debrief.date, `mission ${debrief.mission_id}`,
  debrief.outcome.plan_id && `first plan ${debrief.outcome.plan_id}`].filter(Boolean).join(', ');
byId('headline').textContent = debrief.headline;
byId('news').classList.toggle('grave', debrief.troubles.some((trouble) => trouble.is_grave));
byId('source').textContent = `From ${debrief.journal}. Along an arc, a robot's place is interpolated. ` +
  'Distances count whole arcs, and a dose that was not measured is reckoned from the map. ≈ marks a time that is estimated.';
mapPanel.setSite(site);
for (const [id, children] of Object.entries({
  troubles: troubleLines(debrief, showInReplay), notes: debrief.notes.map((text) => html('li', {}, text)), totals: totals(debrief),
  verdict: data.verdict.map((text, index) => html('p', { class: index > 0 && 'hint' }, text)), odds: oddsFigures(debrief),
  'robots-section': robotsTable(site, debrief), course: courseStrips(site, data, jumpTo),
  'sorties-section': sortiesTable(site, debrief, showInReplay), 'hazards-section': hazardsTable(debrief),
  'tasks-section': tasksTable(mapPanel, debrief), 'targets-section': targetsTable(mapPanel, debrief, showInReplay),
})) fill(byId(id), { hidden: !children.length && '' }, children);
fill(slider, { max: debrief.seconds, oninput: () => jumpTo(slider.valueAsNumber) });
byId('play').onclick = togglePlaying;
mapPanel.showSigns(replay.signs);
document.documentElement.style.setProperty('--running-foot', JSON.stringify(`Debrief of mission ${debrief.mission_id}`));
byId('source').after(html('section', { id: 'signing', class: 'paper-only' },
  html('h2', {}, `Review of mission ${debrief.mission_id}`),
  html('p', {}, `${debrief.headline}${debrief.is_final ? '' : ` (not final: as of ${clock(debrief.as_of)})`}`),
  signatures(['Mission led by', 'Safety officer', 'Remarks'])));
whenPrinted(byId('paper-map'), () => [
  html('h2', {}, debrief.is_final ? 'The map at the end' : `The map as of ${clock(debrief.as_of)}`), ...paperMaps(site, replay.lastScene)]);
render({ follows: false });
