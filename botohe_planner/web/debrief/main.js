// The debrief's clock, and what it moves.

// The whole mission plays in about this long, but never slower than it happened.
const PLAYING_SECONDS = 40;

const { debrief } = data;
const site = new Site(data.site);
const state = { seconds: debrief.seconds, robot: '', playedAt: null };

function render({ follows = true } = {}) {
  const { seconds, robot, playedAt } = state;
  // The end stands for all that the journal has, even what came after an abort.
  const shown = seconds < debrief.seconds ? seconds : Number.MAX_VALUE;
  replay.show(shown, robot);
  entryList.mark(shown, follows);
  byId('time').value = seconds;
  byId('time').setAttribute('aria-valuetext', clock(seconds));
  patch(byId('now'), [`${clock(seconds)} / ${clock(debrief.seconds)}`]);
  patch(byId('play'), [playedAt === null ? 'Play' : 'Pause']);
  byId('course').style.setProperty('--now', `${100 * seconds / (debrief.seconds || 1)}%`);
}

// Stops at a time, and shows the first node or arc of `ids`.
function jumpTo(seconds, ids = []) {
  Object.assign(state, { seconds: clamp(seconds, 0, debrief.seconds), playedAt: null });
  const [from, to = from] = site.numbered(ids);
  if (from !== undefined) mapPanel.reveal(from === to || site.arc([from, to]) ? [from, to] : [from, from]);
  render();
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
  if (state.playedAt !== null) return jumpTo(state.seconds);
  Object.assign(state, { seconds: state.seconds < debrief.seconds ? state.seconds : 0, playedAt: performance.now() });
  return play();
}

function historyOf([from, to]) {
  const [source, target] = [site.nodes[from].id, site.nodes[to].id];
  const goal = debrief.targets.find(({ node }) => from === to && node === source);
  const passes = (nodes) => nodes.some((node, index) => (from === to ? node === source :
    (node === source && nodes[index + 1] === target) || (node === target && nodes[index + 1] === source)));
  const passers = debrief.robots.filter(({ path }) => passes(path)).map(({ robot }) => robot);
  return [...when(goal, goal && targetInWords(goal)), ...when(passers.length, `Passed by ${some(passers)}`),
    ...debrief.timeline.filter(({ kind, nodes }) => kind !== 'target' && passes(nodes)).map(
      ({ seconds, text }) => `${clock(seconds)} ${text}`)].map((line) => html('p', {}, line));
}

const robotMenu = html('select', { id: 'robot', 'aria-label': 'Robot', hidden: debrief.robots.length < 2, autocomplete: 'off',
  onchange: () => { state.robot = robotMenu.value; render(); } },
html('option', { value: '' }, 'All robots'), ...debrief.robots.map(({ robot }) => html('option', { value: robot }, robot)));
const mapPanel = new MapPanel(byId('map-panel'), { tools: [robotMenu], describe: historyOf });
const replay = new Replay(data);
const entryList = new EntryList(byId('entries'), byId('with-targets'), debrief.timeline);

followTheme(byId('theme'));
mapPanel.setSite(site);
byId('name').textContent = `Debrief of ${site.name}`;
byId('summary').textContent = [debrief.date, `mission ${debrief.mission_id}`,
  debrief.outcome.plan_id && `first plan ${debrief.outcome.plan_id}`].filter(Boolean).join(', ');
byId('source').textContent = `From ${debrief.journal}. Along an arc, a robot's place is interpolated. ` +
  'Distances count whole arcs, and a dose that was not measured is reckoned from the map.';
for (const [id, children] of Object.entries({
  notes: debrief.notes.map((text) => html('li', {}, text)), totals: totals(debrief), verdict: verdict(debrief),
  odds: oddsFigures(debrief), course: courseStrips(debrief, data.expectations),
  'robots-section': robotsTable(debrief), 'tasks-section': tasksTable(debrief), 'targets-section': targetsTable(debrief),
})) fill(byId(id), { hidden: !children.length && '' }, children);
fill(byId('time'), { max: debrief.seconds, oninput: () => jumpTo(Number(byId('time').value)) });
byId('play').onclick = togglePlaying;
mapPanel.showSigns(replay.signs);
render({ follows: false });
