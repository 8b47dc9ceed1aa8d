// The planner's timeline: the entries that the debrief has too, and the tools above them.
/** @import { Entry } from './feed.js' */
/** @import { Tag } from './robot_states.js' */
import { button, byId, html, patch, when } from '../shared/elements.js';
import { clock } from '../shared/figures.js';
import { live } from './feed.js';
import { tag } from './robot_states.js';
import { MOST_NAME_LETTERS, renameScreen, screenName } from './screen.js';
import { field, openSheet } from './sheet.js';
import { leadingToPlace } from './showing.js';
import { timeOfDay } from './time_of_day.js';
import { changeView, mayCommand, view } from './view.js';

/** @type {Record<string, Tag[1]>} An order is green only once every robot has done as it was told. */
const STATUS_TONES = { refused: 'bad', pending: 'warn', stopping: 'warn', lost: 'bad', held: 'warn',
  stopped: 'good', acknowledged: 'good', done: 'good' };

/** @param {Entry} entry */
function entryRow(entry) {
  const { id, time, seconds, kind, code, text, by, status, result } = entry;
  const tone = status ? STATUS_TONES[status] ?? '' : '';
  return html('li', { 'data-kind': kind, 'data-id': id, 'data-code': code, 'data-status': status ?? false },
    html('time', { title: timeOfDay(time) }, seconds === null ? timeOfDay(time) : `${entry.is_estimated ? '≈' : ''}${clock(seconds)}`),
    // The list is one stop for the Tab key, however long it is.
    leadingToPlace(entry, { tabindex: -1 }, html('span', { class: 'text' }, text),
      ...by ? [' ', html('span', { class: 'by' }, `by ${by}`)] : [], ...status ? [' ', tag([status, tone])] : [],
      ...result && tone !== 'good' ? [' ', html('span', { class: 'result' }, result)] : []));
}

/** @type {Map<string, { said: string, row: HTMLElement }>} A row is kept until its entry changes. */
let rows = new Map();

export function showEntries() {
  const kind = view.showsOrdersOnly ? 'orders' : 'entries';
  const earlier = live.counts[kind] - live[kind].length;
  rows = new Map(live[kind].map((entry) => {
    const [said, kept] = [JSON.stringify(entry), rows.get(entry.id)];
    return [entry.id, kept?.said === said ? kept : { said, row: entryRow(entry) }];
  }));
  const wanted = [...[...rows.values()].map(({ row }) => row),
    ...when(earlier > 0, html('li', { class: 'hint' }, `The debrief has ${earlier} earlier ones.`)),
    ...when(!rows.size, html('li', { class: 'hint' }, 'Events and orders appear here.'))];
  const [list, isWanted] = [byId('events'), new Set(/** @type {Element[]} */ (wanted))];
  for (const row of [...list.children]) if (!isWanted.has(row)) row.remove();
  wanted.forEach((row, index) => {
    if (list.children[index] !== row) list.insertBefore(row, list.children[index] ?? null);
  });
}

function askForName() {
  openSheet('Name this screen', [field('Name', 'name', screenName(), { required: '', maxlength: MOST_NAME_LETTERS, pattern: '.*\\S.*' }),
    html('p', {}, 'The timeline and the debrief give it as who ordered.')],
  [['Save', async ({ name }) => {
    renameScreen(name.trim());
    return { success: true };
  }]], { worksOffline: true, givesNoOrder: true });
}

export function showTimelineTools() {
  byId('debrief').hidden = !live.mission?.journal_dir;
  patch(byId('timeline-tools'), [
    button('Orders only', () => changeView({ showsOrdersOnly: !view.showsOrdersOnly }), { 'aria-pressed': String(view.showsOrdersOnly) }),
    ...when(mayCommand, button(`You: ${screenName()}`, askForName, { id: 'screen', title: 'Name this screen' }))]);
}
