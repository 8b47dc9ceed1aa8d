// The planner's alerts, and the orders that robots have yet to confirm.
/** @import { Alert, Entry } from './feed.js' */
import { button, byId, html, patch, when } from '../shared/elements.js';
import { showAnswer } from './answers.js';
import { live } from './feed.js';
import { link } from './link.js';
import { ask } from './orders.js';
import { leadingToPlace } from './showing.js';
import { timeOfDay } from './time_of_day.js';
import { changeView, mayCommand, view } from './view.js';

/** @type {Set<number>} */
let knownIds = new Set();

/** @param {number[]} ids */
async function markSeen(ids) {
  byId('alerts-title').focus();  // The button that was pressed will go.
  const answer = await ask('mark_seen', { ids });
  if (!answer.success) showAnswer(answer);
}

/** @param {Alert} alert */
function alertRow(alert) {
  const { level, code, text, ids, since, is_over: isOver, is_seen: isSeen, seen_by: seenBy } = alert;
  const state = isOver ? ', over' : isSeen ? `, still so, seen${seenBy && ` by ${seenBy}`}` : '';
  return html('li', { class: `alert ${level}${isSeen ? ' seen' : ''}${isOver ? ' over' : ''}`, 'data-key': `${ids}`, 'data-code': code },
    leadingToPlace(alert, {}, html('small', {}, `${level} ${timeOfDay(since)}${state}`), text),
    ...when(mayCommand && !isSeen, button('✓', () => markSeen(ids), { 'aria-label': 'Mark as seen', title: 'Mark as seen', disabled: Boolean(link.trouble) })));
}

/** @param {Entry} entry */
const pendingRow = ({ id, text, result = '' }) => html('li', { class: 'alert pending', 'data-key': id },
  html('span', { class: 'words' }, html('small', {}, result), text));

/**
 * What is new and still so comes first, so that nothing that is over or seen hides it.
 * @param {Alert} alert
 */
const groupOf = (alert) => (alert.is_seen ? 'seen' : alert.is_over ? 'over' : 'new');

export function showAlerts() {
  const { alerts, notes, pending } = live;
  const rows = (/** @type {string} */ group) => alerts.filter((alert) => groupOf(alert) === group).map(alertRow);
  const unseen = alerts.filter((alert) => !alert.is_seen);
  const ids = unseen.flatMap((alert) => alert.ids);
  patch(byId('alerts-panel'), [
    html('div', { class: 'bar' }, html('h2', { id: 'alerts-title', class: 'gap', tabindex: -1 }, unseen.length ? `Alerts: ${unseen.length} new` : 'No new alerts'),
      ...when(notes.length, button(`${notes.length} note${notes.length > 1 ? 's' : ''}`,
        () => changeView({ showsNotes: !view.showsNotes }), { 'aria-pressed': String(view.showsNotes), 'data-key': 'notes' })),
      ...when(mayCommand && unseen.length > 1, button('All seen', () => markSeen(ids), { 'data-key': `${ids}`, disabled: Boolean(link.trouble) }))),
    html('ul', { id: 'alerts' }, ...rows('new'), ...pending.map(pendingRow), ...rows('over'), ...rows('seen'),
      ...view.showsNotes ? notes.map((note) => html('li', { class: 'alert note' }, leadingToPlace(note, {}, note.text))) : [])]);
  if (ids.some((id) => !knownIds.has(id))) byId('alerts').scrollTop = 0;
  knownIds = new Set(ids);
}
