// The state of the page, and what changes it.

// `pointed` is shown in place of `chosen` for as long as the pointer is on it.
const state = { chosen: data.knee, pointed: null, pinned: null, robot: -1, cost: 0 };

const bestAt = (cost) => data.plans.reduce((best, plan, index) => {
  const other = data.plans[best];
  return plan.reward - other.reward > cost * (other.kept - plan.kept) + 1e-12 ? index : best;
}, 0);

// The slider runs from 0 to a little beyond the worth at which the safest plan is best.
const mostCost = 1.1 * data.plans.slice(1).reduce((most, plan) => Math.max(most,
  (plan.reward - data.plans[0].reward) / (data.plans[0].kept - plan.kept || 1)), 0) || 1;
const costAt = (position) => +(mostCost * (position / 1000) ** 3).toPrecision(3);

function render() {
  const shown = state.pointed ?? state.chosen;
  const [plan, pinned] = [data.plans[shown], data.plans[state.pinned]];
  chart.mark({ shown, pinned: state.pinned, best: bestAt(state.cost), cost: state.cost });
  siteMap.showPlan(plan, pinned, state.robot);
  showDetails(plan, pinned, state.robot);
  byId('cost-value').textContent = state.cost;
  byId('command').textContent = `botohe select ${plan.id}${data.source}`;
  byId('copy').textContent = 'Copy';
  byId('halo').textContent = pinned ? `Grey band: ${pinned.id}` : '';
  byId('compare').textContent = pinned ? 'Comparing' : 'Compare';
  byId('compare').setAttribute('aria-pressed', Boolean(pinned));
}

function update(changes) {
  if (Object.entries(changes).every(([key, value]) => state[key] === value)) return;
  Object.assign(state, changes);
  render();
}

const choose = (index) => update({ chosen: clamp(index, 0, data.plans.length - 1), pointed: null });

async function copyCommand() {
  try {
    await navigator.clipboard.writeText(byId('command').textContent);
    byId('copy').textContent = 'Copied';
  } catch {
    getSelection().selectAllChildren(byId('command'));
    byId('copy').textContent = document.execCommand('copy') ? 'Copied' : 'Press Ctrl-C';
  }
}

function stepByKey(event) {
  const from = state.pointed ?? state.chosen;
  const goal = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: Infinity }[event.key];
  const taken = event.altKey || event.metaKey || event.target.matches('input, select');
  if (goal === undefined || taken) return;
  event.preventDefault();
  choose(goal);
}

function listen() {
  const on = (id, kind, action) => byId(id).addEventListener(kind, action);
  on('chart', 'pointermove', (event) => update({ pointed: chart.near(event) }));
  on('chart', 'pointerleave', () => update({ pointed: null }));
  on('chart', 'click', (event) => choose(chart.near(event) ?? state.chosen));
  on('safer', 'click', () => choose(state.chosen - 1));
  on('bolder', 'click', () => choose(state.chosen + 1));
  on('compare', 'click', () => update({ pinned: state.pinned === null ? state.chosen : null }));
  on('cost', 'input', (event) => {
    const cost = costAt(event.target.value);
    update({ cost, chosen: bestAt(cost), pointed: null });
  });
  on('copy', 'click', copyCommand);
  on('robot', 'change', (event) => update({ robot: Number(event.target.value) }));
  on('floor', 'change', (event) => {
    siteMap.showFloor(Number(event.target.value));
    render();
  });
  on('zoom-in', 'click', () => siteMap.viewport.zoom(1.6));
  on('zoom-out', 'click', () => siteMap.viewport.zoom(1 / 1.6));
  on('fit', 'click', () => siteMap.fit());
  on('map', 'pointermove', (event) => {
    const node = siteMap.nodeNear(event);
    byId('pointed').textContent = node ?
      [`${node.id}: reward ${amount(node.reward)}`, ...node.notes ?? []].join(', ') : '';
  });
  on('theme', 'click', () => document.documentElement.classList.toggle('dark'));
  document.addEventListener('keydown', stepByKey);
  window.addEventListener('resize', () => {
    chart.draw();
    siteMap.fit();
    render();
  });
}

function describe() {
  const dark = matchMedia('(prefers-color-scheme: dark)');
  (dark.onchange = () => document.documentElement.classList.toggle('dark', dark.matches))();
  byId('summary').textContent = data.summary;
  byId('chart').setAttribute('aria-label', `Expected ${data.kept} against expected reward`);
  byId('priced').textContent = data.hasValues ? 'A unit of value' : 'A robot';
  byId('details').classList.toggle('timed', data.timed);
  byId('warnings').append(...data.warnings.map(
    (text) => html('li', { class: text.startsWith('NO ') ? 'loud' : '' }, text)));
  byId('assumptions').textContent = `${data.assumptions.join(' ')} The reward's percentiles are ` +
    `from ${data.runs.toLocaleString('en')} simulated runs; the other figures are exact.`;
  for (const [id, items] of [['robot', data.robots], ['floor', data.floors]]) {
    byId(id).append(...items.map(({ name }, value) => html('option', { value }, name)));
    byId(id).hidden = items.length < 2;
  }
  showLegend();
}

function startSliderAtKnee() {
  const fitting = [...Array(1001).keys()].filter((place) => bestAt(costAt(place)) === data.knee);
  byId('cost').value = fitting[fitting.length >> 1] ?? 500;
  state.cost = costAt(byId('cost').value);
}

describe();
startSliderAtKnee();
const chart = new Chart(byId('chart'));
const siteMap = new SiteMap(byId('map'));
listen();
render();
