// Giving orders. A sheet that asks first never covers the map or "Pause all".

const mayCommand = data.role === 'operator';
const ANSWER_SHOWN_SECONDS = 6;
// A stop that has no answer by then is reported.
const STOP_ANSWER_SECONDS = 1;
// A sheet's buttons may appear under the finger, and must not take the second half of a double tap.
const ARMING_SECONDS = 0.7;

// A button that only an operator has, and that works only while the screen is live.
const orderButton = (text, onclick, { enabled = true, stops = false, ...attributes } = {}) =>
  when(mayCommand, button(text, onclick, { disabled: !enabled || Boolean(link.trouble && !stops), ...attributes }));

let answerTimer = null;

// A refusal stays until it is closed.
function showAnswer({ success, message }) {
  const heading = success ? '' : success === null ? 'NO ANSWER: ' : 'REFUSED: ';
  const hide = () => { byId('answer').hidden = true; };
  clearTimeout(answerTimer);
  if (success) answerTimer = setTimeout(hide, 1000 * ANSWER_SHOWN_SECONDS);
  fill(byId('answer'), { class: success ? 'heading' : 'heading refused', hidden: false }).replaceChildren(
    html('p', {}, heading + message), button('×', hide, { 'aria-label': 'Close' }));
}

async function order(service, fields) {
  const danger = ['pause', 'abort'].includes(service) ? ' ROBOTS MAY STILL BE MOVING.' : '';
  const late = danger && setTimeout(
    () => showAnswer({ success: null, message: `the ${service} is not confirmed.${danger}` }), 1000 * STOP_ANSWER_SECONDS);
  const answer = await link.post('order', { service, fields });
  clearTimeout(late);
  if (!answer.success) showAnswer({ ...answer, message: answer.message.replace(/\.?$/, danger && `.${danger}`) });
  else if (!fields.preview) showAnswer(answer);
  return answer;
}

// Every stop that is known: the planner's count, the orders given on this console, and the directives.
const knownStops = () => [`count ${live.mission?.stops}`, ...live.events.filter(({ stops }) => stops).map(({ id }) => id),
  ...live.robots.filter(({ directive }) => ['pause', 'abort'].includes(directive)).map(({ robot, directive }) => `${robot} ${directive}`)];

// A question that would set robots off must not undo a stop that its reader has not seen.
function withdrawOvertakenSheet() {
  if (!view.stopsSeen || knownStops().every((stop) => view.stopsSeen.includes(stop))) return;
  const question = byId('sheet').firstChild.textContent;
  closeSheet();
  showAnswer({ success: false, message: `"${question}" is withdrawn, since a pause, an abort or a recall has come. Nothing was sent.` });
}

// `choices` are [text, what it does with the form's values]. It closes once one has succeeded.
// `setsOff` says that they lift a pause or an abort.
function openSheet(title, content, choices = [], { tool = null, reviewed = null, setsOff = false, onInput = () => {} } = {}) {
  const sheet = byId('sheet');
  Object.assign(view, { tool, reviewed, area: null, stopsSeen: setsOff ? knownStops() : null });
  const run = (action) => async ({ currentTarget: pressed }) => {
    if (!sheet.reportValidity()) return;
    pressed.disabled = true;
    const { success } = await action(Object.fromEntries(new FormData(sheet)));
    pressed.disabled = false;
    if (success && pressed.isConnected) closeSheet();
  };
  const buttons = choices.map(([text, action], index) => button(text, run(action), { class: index ? '' : 'primary', disabled: true }));
  setTimeout(() => buttons.forEach((each) => { each.disabled = false; }), 1000 * ARMING_SECONDS);
  fill(sheet, { hidden: false, oninput: onInput, onsubmit: (event) => event.preventDefault() }).replaceChildren(
    html('h2', { tabindex: -1 }, title), html('div', { class: 'content' }, ...content),
    html('div', { class: 'bar' }, ...buttons, button('Cancel', closeSheet)));
  byId('answer').hidden = true;
  sheet.firstChild.focus();
  onInput();
  render();
}

function closeSheet() {
  Object.assign(view, { tool: null, reviewed: null, area: null, stopsSeen: null });
  fill(byId('sheet'), { hidden: true }).replaceChildren();
  render();
}

const field = (label, control) => html('label', {}, html('span', {}, label), control);
const textField = (label, name, value) => field(label, html('input', { name, value, required: '', maxlength: 100, autocomplete: 'off' }));
const numberField = (label, name, value) => field(label, html('input', { name, value, required: '', type: 'number', min: 0, step: 'any' }));
const menuField = (label, name, options, chosen) => field(label, html('select', { name }, ...options.map(
  ([value, text = value]) => html('option', { value, selected: value === chosen && '' }, text))));

function freeName(stem, isTaken) {
  let number = 1;
  while (isTaken(`${stem}_${number}`)) number++;
  return `${stem}_${number}`;
}

const CONSEQUENCES = {
  resume: 'Every robot that is paused or held sets off again.',
  recall: 'They give up their trails, and come home by the safest way.',
  abort: 'They stop where they are, and their trails end. This is not an emergency stop.',
  declare_lost: 'It is told to stop, and is left out of every plan until it is brought back.',
};

// For one robot, or without a name for all.
function askFirst(verb, name = '') {
  const title = verb === 'declare_lost' ? `Declare ${name} lost` : `${verb[0].toUpperCase()}${verb.slice(1)} ${name || 'all'}`;
  openSheet(`${title}?`, [html('p', {}, CONSEQUENCES[verb])], [[title, () => order(verb, { robots: when(name, name) })]],
    { setsOff: ['resume', 'recall'].includes(verb) });
}

// The next tap on the map is given to `use`.
const askWhere = (title, use) => openSheet(title, [html('p', {}, 'Tap the place on the map.')], [], { tool: use });

const nodeAt = (point) => mapPanel.map.nodeNear(point);

const sendable = () => live.robots.filter(({ state }) => state !== 'lost').map(({ robot }) => robot);

// It shows the way and its risk first, and never puts one robot in the place of another.
async function askToSend(node, name = view.robot) {
  const { id } = mapPanel.site.nodes[node];
  mapPanel.select([node, node]);
  const { success, message, notes, trails } = name ? await link.post('order', { service: 'preview_goto', fields: { robot: name, node: id } }) :
    { message: 'Choose a robot, to see its way and its risk.' };
  const menu = menuField('Robot', 'robot', [['', 'choose one'], ...sendable().map((robot) => [robot])], name);
  menu.onchange = ({ target }) => askToSend(node, target.value);
  // An answer that is not the planner's has no notes.
  const lines = notes?.length ? notes.map(({ text }) => text) : [message];
  openSheet(`Send ${name || 'a robot'} to ${id}?`,
    [menu, ...lines.map((line) => html('p', { class: name && !success ? 'short' : '' }, line))],
    when(success, [`Send ${name}`, () => order('goto', { robot: name, node: id })]),
    { setsOff: true, reviewed: success ? { trails } : null, tool: (point) => askToSend(nodeAt(point), name) });
}

function askToAddRobot(node) {
  const { id } = mapPanel.site.nodes[node];
  const names = live.robots.map(({ robot }) => robot);
  openSheet(`Add a robot at ${id}`, [textField('Name', 'name', freeName('spare', (name) => names.includes(name))),
    menuField('Like', 'like', [...names.map((name) => [name]), ['', 'no other']])],
  [['Add', ({ name, like }) => order('add_robot', { name, start: id, like })]]);
}

// A point of the page in the map's own metres, with the floor as the planner names it.
function groundAt(point) {
  const { nodes, floors } = mapPanel.site;
  const { floor, level = '0' } = nodes[nodeAt(point)];
  const [x, y] = floors[floor].zero;
  return { x: +(point.x - x).toFixed(2), y: +(y - point.y).toFixed(2), floor: level };
}

function askToAddTarget(point) {
  const { site } = mapPanel;
  const ground = groundAt(point);
  const form = byId('sheet').elements;
  openSheet(`Add a target at (${ground.x}, ${ground.y})`, [
    textField('Name', 'name', form.name?.value ?? freeName('target', (name) => site.numbers.has(name))),
    numberField('Reward', 'reward', form.reward?.value ?? (site.rewardRange[1] || 1)),
    html('p', {}, 'It is joined to the nearest arc by a straight way. Tap again to move it.')],
  [['Add', ({ name, reward }) => order('add_target', { ...ground, name, reward: Number(reward) })]],
  { tool: askToAddTarget, onInput: () => { view.area = { ...point, radius: 0 }; } });
}

function askToRemoveTarget(node) {
  openSheet(`Remove ${node}?`, [html('p', {}, 'The target and the way to it are taken off the map.')],
    [['Remove', () => order('update_map', { node, remove: true })]]);
}

const isClosed = (step) => live.mission?.closed_arcs.some(
  (ends) => step.every((node) => ends.includes(mapPanel.site.nodes[node].id)));

// The orders on the card of a place.
function ordersAt([from, to]) {
  const { nodes, hasPositions } = mapPanel.site;
  const ends = { source: nodes[from].id, target: nodes[to].id };
  return from === to ? [
    ...orderButton(`Send ${view.robot || 'a robot'} here`, () => askToSend(from), { enabled: !view.robot || sendable().includes(view.robot) }),
    ...orderButton('Add a robot', () => askToAddRobot(from)),
    ...hasPositions ? orderButton('Close around', () => askToMarkArea(nodes[from])) : [],
    ...live.mission?.added_targets.includes(ends.source) ? orderButton('Remove', () => askToRemoveTarget(ends.source)) : [],
  ] : [
    ...orderButton('Close this arc', () => order('update_map', { ...ends, close: true }), { enabled: !isClosed([from, to]) }),
    ...orderButton('Reopen', () => order('update_map', { ...ends, reopen: true }), { enabled: isClosed([from, to]) })];
}

function showFleetOrders() {
  patch(byId('fleet-orders'), [
    ...orderButton('Resume all', () => askFirst('resume')), ...orderButton('Recall all', () => askFirst('recall')),
    ...orderButton('Abort all', () => askFirst('abort'), { stops: true })]);
  const enabled = Boolean(mapPanel.site?.hasPositions);
  patch(mapTools, [...orderButton('Close an area', askForArea, { enabled }),
    ...orderButton('Add a target', () => askWhere('Add a target', askToAddTarget), { enabled })]);
}
