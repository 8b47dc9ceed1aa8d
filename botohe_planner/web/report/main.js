// The report's state, and what changes it.
import { PlanDetails } from '../shared/details.js';
import { button, byId, followTheme, html, pageData, patch, when } from '../shared/elements.js';
import { FrontPanel } from '../shared/front_panel.js';
import { MapPanel } from '../shared/map_panel.js';
import { whenPrinted } from '../shared/paper.js';
import { planAt, planDrawing, planSigns, readPlans } from '../shared/plans.js';
import { Site } from '../shared/site.js';
import { briefing } from './briefing.js';

/** @import { FrontData, Plan } from '../shared/plans.js' */
/** @import { SiteData } from '../shared/site.js' */

/**
 * @type {{site: SiteData, front: FrontData, knee: string, summary: string, warnings: string[],
 *   assumptions: string[], source: string}}
 */
const data = pageData();
const site = new Site(data.site);
const plans = readPlans(data.front);
/** @param {string | null} id */
const planOf = (id) => plans.find((plan) => plan.id === id);

/**
 * Plans by their ids. `pointed` is on show while the pointer is on it, but is never copied or printed.
 * @type {{chosen: string, pointed: string | null, compared: string | null, robot: string, sortie: number}}
 */
const state = { chosen: data.knee, pointed: null, compared: null, robot: '', sortie: 0 };
const chosenPlan = () => /** @type {Plan} */ (planOf(state.chosen));
const shownPlan = () => planOf(state.pointed) ?? chosenPlan();
const command = () => `botohe select ${state.chosen}${data.source}`;
let warnings = data.warnings;

function render() {
  const [plan, other] = [shownPlan(), planOf(state.compared)];
  frontPanel.mark(state);
  const focus = { other, only: state.robot, sortie: showSortieMenu(plan) };
  mapPanel.map.show(planDrawing(site, plan, focus));
  mapPanel.showSigns(planSigns(plan, focus));
  mapPanel.refresh();
  details.show(plan, other, state.robot);
  byId('command').textContent = command();
  byId('command').classList.toggle('other', plan.id !== state.chosen);
  byId('copy').textContent = 'Copy';
  compareButton.textContent = other ? 'Comparing' : 'Compare';
  compareButton.setAttribute('aria-pressed', String(Boolean(other)));
  robotMenu.value = state.robot;
}

/**
 * It is offered for one robot's trail.
 * @param {Plan} plan
 * @returns {number} The sortie that stands out, or 0.
 */
function showSortieMenu(plan) {
  const [{ sorties }, ...others] = plan.trailsOf(state.robot);
  const sortie = others.length || state.sortie > sorties.length ? 0 : state.sortie;
  patch(sortieMenu, [html('option', { value: 0 }, 'All sorties'), ...sorties.map((_, index) => html('option', { value: index + 1 }, `Sortie ${index + 1}`))]);
  Object.assign(sortieMenu, { hidden: others.length > 0 || sorties.length < 2, value: sortie });
  return sortie;
}

/** @param {Partial<typeof state>} changes */
function update(changes) {
  if (Object.entries(changes).every(([key, value]) => Reflect.get(state, key) === value)) return;
  Object.assign(state, changes);
  render();
}

/**
 * The address holds the choice, so that it outlasts Reload and Back, and can be passed on.
 * @param {Partial<typeof state>} changes
 */
function remember(changes) {
  update(changes);
  const kept = { plan: state.chosen, compare: state.compared, robot: state.robot, worth: frontPanel.cost };
  history.replaceState(null, '', `#${new URLSearchParams(
    Object.entries(kept).filter(([, value]) => value || value === 0).map(([key, value]) => [key, String(value)]))}`);
  showWarnings();
}

function recall() {
  const kept = new URLSearchParams(location.hash.slice(1));
  const [id, worth] = [kept.get('plan'), parseFloat(kept.get('worth') ?? '')];
  Object.assign(state, { chosen: planOf(id)?.id ?? data.knee, pointed: null,
    compared: planOf(kept.get('compare'))?.id ?? null,
    robot: site.robots.find(({ name }) => name === kept.get('robot'))?.name ?? '' });
  if (worth >= 0 && worth < Infinity) frontPanel.setCost(worth);
  showWarnings(when(id && !planOf(id), `NO PLAN ${id} is on this front, so the knee is shown in its place`));
  render();
}

/** @param {string[]} more */
function showWarnings(more = []) {
  warnings = [...more, ...data.warnings];
  patch(byId('warnings'), warnings.map(
    (text) => html('li', { class: text.startsWith('NO ') ? 'loud' : '' }, text)));
}

async function copyCommand() {
  const copied = `Copied ${state.chosen}`;
  try {
    await navigator.clipboard.writeText(command());
    byId('copy').textContent = copied;
  } catch {
    getSelection()?.selectAllChildren(byId('command'));
    byId('copy').textContent = document.execCommand('copy') ? copied : 'Press Ctrl-C';
  }
}

const compareButton = button('Compare',
  () => remember({ compared: state.compared ? null : state.chosen }), { id: 'compare' });
const robotMenu = html('select', { id: 'robot', 'aria-label': 'Robot', hidden: site.robots.length < 2,
  autocomplete: 'off', onchange: () => remember({ robot: robotMenu.value, sortie: 0 }) },
html('option', { value: '' }, 'All robots'), ...site.robots.map(({ name }) => html('option', { value: name }, name)));
/** @type {HTMLSelectElement} */
const sortieMenu = html('select', { id: 'sortie', 'aria-label': 'Sortie', autocomplete: 'off',
  onchange: () => update({ sortie: Number(sortieMenu.value) }) });

const frontPanel = new FrontPanel(byId('front-panel'), {
  tools: [compareButton],
  point: (id) => update({ pointed: id }),
  choose: (id) => remember({ chosen: id, pointed: null }),
});
export const mapPanel = new MapPanel(byId('map-panel'), {
  tools: [robotMenu, sortieMenu], describe: (place) => planAt(shownPlan(), place) });
const details = new PlanDetails(byId('details'), mapPanel);

followTheme(byId('theme'));
byId('name').textContent = site.name;
byId('summary').textContent = data.summary;
byId('assumptions').textContent = `${data.assumptions.join(' ')} The reward's percentiles are ` +
  `from ${data.front.runs.toLocaleString('en')} simulated runs; the other figures are exact.`;
byId('copy').onclick = copyCommand;
byId('print').onclick = () => window.print();
whenPrinted(byId('briefing'), () => briefing(site, chosenPlan(), { warnings, assumptions: data.assumptions, command: command() }));
document.addEventListener('keydown', (event) => frontPanel.stepByKey(event));
window.addEventListener('hashchange', recall);
mapPanel.setSite(site);
frontPanel.setFront({ ...data.front, knee: data.knee });
recall();
