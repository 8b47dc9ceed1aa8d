// Choosing and dispatching a plan. The choice is the planner's preview, so all operators share it.

const isUnderWay = () => Boolean(live.mission?.is_under_way);

// The previewed plan with its times and risks, once they have come.
const detailedPlan = () => (!isUnderWay() && view.plan?.id === live.previewed?.id ? view.plan : null);

// What the previewed plan would change, if it still fits where the robots are.
const proposal = () => (isUnderWay() ? live.proposal : null);

// A proposal that has lost this share of its reward while it was reviewed is another matter.
const MOST_REWARD_LOST = 0.03;

async function choosePlan(id) {
  if (!mayCommand) return;
  view.chosen = id === live.previewed?.id ? null : id;
  const { success } = await order('select_plan', { choice: id, preview: true });
  // Another operator's choice may hide this one from the feed.
  setTimeout(() => { if (view.chosen === id) view.chosen = null; }, success ? 2000 : 0);
}

// A tap does not always take the focus from a field, whose number counts only then.
function reviewTheChoice(shown) {
  document.activeElement.blur();
  review(view.chosen ?? shown);
}

function showFront() {
  const front = live.front ?? { plans: [], kept: 'survivors' };
  frontPanel.setFront({ ...front, rewardTitle: front.isProposal ? 'expected reward still to come' : 'expected reward' });
  byId('front-panel').hidden = !live.front;
}

const changeRow = (name, now, then, format) => [name, format(now), format(then), signed(then - now, format)];

// This stands over the chart, so it keeps its height from one proposal to the next.
function changesInBrief(changes) {
  const total = (key) => changes.robots.reduce((sum, robot) => sum + robot[key], 0);
  const targets = (verb, ids) => html('p', { title: ids.join(', ') }, html('strong', {}, verb), ` ${some(ids, 3) || 'no target'}`);
  return html('div', { id: 'changes' },
    table('proposal', ['', 'carry on', 'proposal', 'change'], [
      changeRow('Reward', changes.reward_now, changes.reward, amount),
      changeRow('Survivors', total('survival_now'), total('survival'), amount)]),
    targets('Gains', changes.targets_added), targets('Drops', changes.targets_dropped));
}

function changesByRobot({ robots }) {
  const crossing = robots.filter((robot) => robot.crosses_loss).map(({ robot }) => robot);
  return [
    table('survivals', ['gets home', 'carry on', 'proposal', 'change'], robots.map(
      ({ robot, survival_now: now, survival }) => changeRow(mapPanel.site?.robotName(robot) ?? robot, now, survival, percent))),
    ...when(crossing.length, html('p', { class: 'short' }, `Passes where a robot was lost: ${some(crossing)}`)),
    ...robots.filter(({ budget }) => budget).map(({ robot, budget }) => html('p', { class: 'hint' },
      `Forecast for ${robot}: ${endOf(budget).map(([text]) => text).join(', ')}`))];
}

function frontInWords({ plans, isProposal, isFinished }) {
  const count = `${plans.length} plan${plans.length > 1 ? 's' : ''}`;
  if (isProposal) return `${count} from where the robots are${isFinished ? '' : ', and searching…'}`;
  if (isUnderWay()) return `${count} from the start. New ones follow a loss, or a change of the map or the team.`;
  return `${count}${isFinished ? '' : ', and searching…'}`;
}

function previewInWords({ id, reward, survivors }) {
  if (isUnderWay() && id === live.mission.plan_id) return `The robots have ${id}.`;
  if (isUnderWay() && live.front?.isProposal) return `${id} no longer fits where the robots are. Choose another.`;
  return `${id}: expected reward ${amount(reward)}, expected survivors ${amount(survivors)}.`;
}

function showPlan() {
  const { previewed, front } = live;
  const [plan, changes] = [detailedPlan(), proposal()];
  const { state, message } = live.mission?.planner ?? {};
  byId('search').textContent = mapPanel.site?.targets.length === 0 ? 'This map has no target, so no plan sends a robot. Add one.' :
    front ? frontInWords(front) : message ?? '';
  byId('search').classList.toggle('loud', state !== 'ready');
  frontPanel.mark({ chosen: previewed?.id, pointed: view.pointed });
  patch(byId('plan-summary'), when(changes, changes && changesInBrief(changes)));
  patch(byId('plan-notes'), changes ? changesByRobot(changes) : previewed && !plan ? [html('p', {}, previewInWords(previewed))] : []);
  byId('details').hidden = !plan;
  if (plan && plan !== view.tabledPlan) details.show(view.tabledPlan = plan);
  const id = changes?.plan_id ?? (isUnderWay() && previewed?.id === live.mission.plan_id ? null : previewed?.id);
  patch(byId('plan-orders'), orderButton(id ? `Review and dispatch ${id}…` : 'No plan to dispatch', () => reviewTheChoice(id),
    { enabled: Boolean(id), id: 'review', class: 'primary' }));
}

const changesOf = (id) => (proposal()?.plan_id === id ? proposal() : null);

// Robots drive on, and time and dose run, so the planner may have had to trim a proposal since.
function isAsReviewed({ id, changes, replace }) {
  const now = changesOf(id);
  if (replace !== isUnderWay() || !now !== !changes) return false;
  return !now || (now.reward >= (1 - MOST_REWARD_LOST) * changes.reward &&
    now.targets_dropped.every((target) => changes.targets_dropped.includes(target)));
}

function expectedInWords(id, { reward, survivors }, robots) {
  const point = live.front?.hasValues && live.front.plans.find((plan) => plan.id === id);
  const kept = point ? `, expected value kept ${amount(point.kept)} of ${plain(live.front.totalValue)}` : '';
  return `expected reward ${amount(reward)}, expected survivors ${amount(survivors)} of ${robots}${kept}`;
}

// The sheet holds one plan by its id, whatever is previewed or found afterwards.
async function review(id, { isAgain = false } = {}) {
  const replace = isUnderWay();
  const { success, notes: [, ...notes] = [], trails, expected } = await order('select_plan', { choice: id, preview: true });
  if (!success) return;
  const silent = live.robots.filter((robot) => !robot.in_contact && trails.some(({ name }) => name === robot.robot));
  const paused = live.robots.filter((robot) => robot.directive === 'pause');
  const warn = (robots, text) => when(robots.length, html('p', { class: 'short' }, `${text}: ${some(robots.map(({ robot }) => robot))}`));
  const reviewed = { id, trails, replace, changes: changesOf(id) };
  openSheet(replace ? `Replace the robots' trails with ${id}?` : `Dispatch ${id}?`, [
    ...when(isAgain, html('p', { class: 'short' }, 'NOT SENT: things have changed since you began to review it. This is how it stands now.')),
    ...warn(silent, 'Not in contact'), ...warn(paused, 'Paused until they are resumed'),
    ...when(!replace, html('p', {}, expectedInWords(id, expected, trails.length))),
    ...notes.map(({ text }) => html('p', {}, text)),
    ...live.mission.alerts.filter(({ code }) => code === 'map_note').map(({ text }) => html('p', { class: 'map-note' }, text)),
    ...trails.map(({ name, nodes, survival }) => html('p', { class: 'to-send' },
      html('strong', {}, mapPanel.site?.robotName(name) ?? name),
      nodes.length < 2 ? ` stays at ${nodes[0]}` : `, survival ${percent(survival)}`,
      html('small', {}, nodes.length < 2 ? '' : nodes.join(' → '))))],
  [['Dispatch', async () => {
    if (!isAsReviewed(reviewed)) return review(id, { isAgain: true }).then(() => ({ success: false }));
    const answer = await order('select_plan', { choice: id, replace });
    if (answer.success) changeView({ tab: 'robots' });
    return answer;
  }]], { reviewed });
}
