// A card for each robot, and the orders for the one that is selected.

// A robot's state in a word or two, and how much attention that needs.
function stateOf(robot) {
  const { state, directive } = robot;
  if (state === 'lost') return ['lost', 'bad'];
  if (state === 'unknown') return ['not heard', 'warn'];
  if (state === 'blocked') return ['blocked', 'bad'];
  const told = { pause: 'paused', abort: 'aborted' }[directive];
  if (told) return robot.stopped ? [told, 'warn'] : ['not yet stopped', 'bad'];
  if (robot.holds.length) return ['held', 'bad'];
  if (robot.waits_for.length) return [`waits for ${some(robot.waits_for, 2)}`, 'warn'];
  if (directive === 'goto') return [state === 'moving' ? 'sent' : 'kept', 'good'];
  if (robot.activity === 'working') return ['at work', 'good'];
  if (robot.at_home && state !== 'moving') return [robot.arcs_done < robot.arcs_total ? 'about to leave' : 'home', ''];
  if (state === 'moving') return [directive === 'recall' ? 'returning' : 'moving', 'good'];
  return [state, ''];
}

function contactOf({ in_contact: isHeard, state, silence, concerns }) {
  if (isHeard || state === 'lost' || state === 'unknown') return [];
  const due = silence ? `, due ${clock(silence.until)}` : '';
  if (concerns.includes('overdue')) return [[`overdue${due}`, 'bad']];
  return [silence?.is_planned ? [`out of range${due}`, ''] : [`no contact${due}`, 'bad']];
}

function whereabouts(robot) {
  const { node, next_node: next, backing_from: backing, destination, works_until: until, carries } = robot;
  const place = backing ? `backing to ${node}` : next ? `${node} → ${next}` : node && `at ${node}`;
  const [state] = stateOf(robot);
  const detail = state === 'at work' && until !== null ? `until ${clock(until)}` : robot.detail !== state && robot.detail;
  return [place, detail, destination && `sent to ${destination}`,
    carries.length && `carries ${some(carries, 3)}`].filter(Boolean).join(' · ');
}

// What it has left: each is [title, text, share, whether it will break the limit].
function reserves(robot) {
  const { budget, dose, concerns, seconds_to_spare: spare } = robot;
  if (!robot.in_mission || robot.state === 'lost') return [];
  const found = when(!robot.at_home || robot.arcs_done < robot.arcs_total,
    robot.has_way_home ? ['gets home', percent(robot.survival), robot.survival, false] : ['gets home', 'cut off', 0, true]);
  if (!budget) return found;
  const dosed = (value) => plain(+value.toPrecision(3));
  if (budget.time_limit !== null && isUnderWay()) {
    const left = Math.max(0, budget.time_limit - live.clock[1]);
    found.push(['time left', clock(left), left / budget.time_limit, concerns.includes('late')]);
  }
  if (budget.max_dose !== null) {
    found.push(['dose left', `${dosed(budget.max_dose - dose)} of ${plain(budget.max_dose)}`, 1 - dose / budget.max_dose, concerns.includes('hot')]);
  } else if (budget.dose !== null) {
    found.push(['dose', dosed(dose), null, false]);
  }
  if (spare !== null) found.push(['may stand', clock(Math.max(0, spare)), null, spare < 60]);
  else if (!robot.at_home) found.push(['ends at', clock(budget.seconds), null, concerns.includes('late')]);
  return found;
}

const tag = ([text, tone]) => html('span', { class: `tag ${tone}` }, text);
const isPending = (name) => live.mission.unacknowledged.includes(name) ||
  live.pending.some(({ waiting }) => waiting.includes(name));

function robotCard(robot) {
  const name = robot.robot;
  return html('button', { type: 'button', class: 'robot-card', 'data-key': name, 'aria-current': String(name === view.robot),
    onclick: () => selectRobot(name === view.robot ? '' : name) },
  html('span', { class: 'bar' }, html('strong', {}, mapPanel.site?.robotName(name) ?? name), html('span', { class: 'gap' }),
    ...[...when(isPending(name), ['order pending', 'warn']), ...contactOf(robot), stateOf(robot)].map(tag)),
  html('span', { class: 'where' }, whereabouts(robot)),
  ...robot.task_results.slice(-1).map((last) => html('span', { class: `where last-task${last.succeeded ? '' : ' failed'}` },
    `task at ${last.node} ${tryInWords(last)}`)),
  html('span', { class: 'reserves' }, ...reserves(robot).map(([title, text, share, isShort]) =>
    html('span', { class: isShort ? 'short' : '' }, html('small', {}, title), gauge(text, share)))));
}

// Each order keeps its place, so that none changes under a finger.
function ordersFor(robot) {
  const name = robot.robot;
  const enabled = robot.state !== 'lost';
  const now = (verb) => () => order(verb, { robots: [name] });
  return [
    ...orderButton('Pause', now('pause'), { enabled, stops: true }), ...orderButton('Resume', now('resume'), { enabled }),
    ...orderButton('Recall', now('recall'), { enabled }),
    ...orderButton('Send to…', () => askWhere(`Send ${name}`, (point) => askToSend(nodeAt(point), name)), { enabled }),
    ...orderButton('Release', now('release'), { enabled: Boolean(robot.destination) || ['recall', 'abort'].includes(robot.directive) }),
    ...orderButton('Abort', () => askFirst('abort', name), { enabled, stops: true }),
    ...orderButton('Declare lost', () => askFirst('declare_lost', name), { enabled: robot.directive !== 'lost' }),
    ...orderButton('Bring back', () => order('add_robot', { name }), { enabled: !enabled })];
}

function showRobots() {
  const selected = live.robots.find(({ robot }) => robot === view.robot);
  patch(fill(byId('robot-list'), { class: live.mission.is_timed ? '' : 'brief' }), live.robots.map(robotCard));
  patch(byId('robot-orders'), when(mayCommand, selected ?
    html('div', { 'data-key': view.robot }, html('h2', {}, `Orders for ${view.robot}`), html('div', { class: 'orders' }, ...ordersFor(selected))) :
    html('p', { class: 'hint' }, 'Tap a robot, a place or an arc to give an order.')));
}

function selectRobot(name) {
  changeView({ robot: name, ...name ? { tab: 'robots' } : {} });
  const spot = live.spots.find((each) => each.name === name);
  if (spot) mapPanel.bringIntoView(spot);
  document.querySelector('.robot-card[aria-current=true]')?.scrollIntoView({ block: 'nearest' });
}
