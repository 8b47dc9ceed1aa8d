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

// The limits that a robot has broken, and how long it may stand before it must set off home.
function limitsOf({ broken_limits: broken, seconds_to_spare: spare }) {
  const tags = broken.map((limit) => [`broke ${limit}`, 'bad']);
  if (spare !== null && spare >= 0) tags.push([`may stand ${clock(spare)}`, spare < 120 ? 'bad' : 'warn']);
  else if (spare !== null && !broken.length) tags.push(['too late for its limits', 'bad']);
  return tags;
}

function whereabouts(robot) {
  const { node, next_node: next, backing_from: backing, destination, works_until: until, carries, last_heard: heard } = robot;
  const place = backing ? `backing to ${node}` : next ? `${node} → ${next}` : node && `at ${node}`;
  const [state] = stateOf(robot);
  const detail = state === 'at work' && until !== null ? `until ${clock(until)}` : robot.detail !== state && robot.detail;
  return [place, heard !== null && `last heard ${clock(heard)}`, detail, destination && `sent to ${destination}`,
    carries.length && `carries ${some(carries, 3)}`, robot.given_up.length && `gave up ${some(robot.given_up, 3)}`].filter(Boolean).join(' · ');
}

const dosed = (dose) => plain(+dose.toPrecision(3));
const charged = (battery) => `${Math.round(100 * Math.max(0, battery))}%`;
const isBack = (robot) => robot.at_home && robot.arcs_done === robot.arcs_total;

// What a robot has left. One that `isShort` will break its limit, and one that `isReckoned` is not measured.
function reserves(robot) {
  const { budget, dose, battery, concerns } = robot;
  if (robot.state === 'lost') return [];
  const found = [];
  const hasBroken = (...limits) => limits.some((limit) => robot.broken_limits.includes(limit));
  if (robot.in_mission && !isBack(robot)) {
    found.push(robot.has_way_home ? { title: 'gets home', text: percent(robot.survival), share: robot.survival } :
      { title: 'gets home', text: 'cut off', share: 0, isShort: true });
  }
  if (budget && budget.time_limit !== null && isUnderWay()) {
    const left = Math.max(0, budget.time_limit - live.clock[1]);
    found.push({ title: 'time left', text: clock(left), share: left / budget.time_limit,
      isShort: concerns.includes('late') || hasBroken('deadline', 'endurance') });
  }
  if (budget && budget.max_dose !== null) {
    found.push({ title: dose > budget.max_dose ? 'dose over' : 'dose left',
      text: dose > budget.max_dose ? `by ${dosed(dose - budget.max_dose)}` : `${dosed(budget.max_dose - dose)} of ${plain(budget.max_dose)}`,
      share: 1 - dose / budget.max_dose, isShort: concerns.includes('hot') || hasBroken('max_dose'), isReckoned: !robot.dose_is_measured });
  } else if (budget && budget.dose !== null) {
    found.push({ title: 'dose', text: dosed(dose), share: null, isReckoned: !robot.dose_is_measured });
  }
  if (battery !== null) {
    found.push({ title: 'battery', text: charged(battery), share: battery, isShort: concerns.includes('battery') || hasBroken('min_battery'),
      isReckoned: !robot.battery_is_measured });
  }
  return found;
}

// How a robot should end: each part is [text, the concern about its limit].
function endOf({ seconds, dose, battery }) {
  const parts = [[`ends at ${clock(seconds)}`, 'late']];
  if (dose !== null) parts.push([`dose ${dosed(dose)}`, 'hot']);
  if (battery !== null) parts.push([`battery ${charged(battery)}`, 'battery']);
  return parts;
}

function forecastLine(robot) {
  const { budget, concerns } = robot;
  if (!budget || isBack(robot)) return [];
  const parts = endOf(budget).map(([text, concern]) => [text, concerns.includes(concern)]);
  return [html('span', { class: 'where forecast' }, 'forecast: ', ...parts.flatMap(
    ([text, isShort], index) => [...when(index, ' · '), html('span', { class: isShort ? 'short' : '' }, text)]))];
}

const tag = ([text, tone]) => html('span', { class: `tag ${tone}` }, text);
const isPending = (name) => live.mission.unacknowledged.includes(name) ||
  live.pending.some(({ waiting }) => waiting.includes(name));

function robotCard(robot) {
  const name = robot.robot;
  return html('button', { type: 'button', class: 'robot-card', 'data-key': name, 'aria-current': String(name === view.robot),
    onclick: () => selectRobot(name === view.robot ? '' : name) },
  html('span', { class: 'bar' }, html('strong', {}, mapPanel.site?.robotName(name) ?? name), html('span', { class: 'gap' }),
    ...[...when(isPending(name), ['order pending', 'warn']), ...contactOf(robot), ...limitsOf(robot), stateOf(robot)].map(tag)),
  html('span', { class: 'where' }, whereabouts(robot)),
  ...robot.task_results.slice(-1).map((last) => html('span', { class: `where last-task${last.succeeded ? '' : ' failed'}` },
    `task at ${last.node} ${tryInWords(last)}`)),
  html('span', { class: 'reserves' }, ...reserves(robot).map(({ title, text, share, isShort, isReckoned }) =>
    html('span', { class: isShort ? 'short' : '' }, html('small', {}, title), gauge(text, share),
      ...when(isReckoned, html('small', { class: 'reckoned' }, 'reckoned'))))),
  ...forecastLine(robot));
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
  const hasGauges = live.robots.some(({ budget, battery }) => budget || battery !== null);
  patch(fill(byId('robot-list'), { class: hasGauges ? '' : 'brief' }), live.robots.map(robotCard));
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
