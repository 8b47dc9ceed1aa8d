// The alerts, in the server's order, and the orders that robots have yet to acknowledge.

const timeOfDay = (seconds) => new Date(1000 * seconds).toLocaleTimeString('en-GB');

function alertRow({ level, text, ids, since, isOver, isAcknowledged }) {
  const state = isOver ? ', over' : isAcknowledged ? ', seen, still so' : '';
  return html('li', { class: `alert ${level}${isAcknowledged ? ' seen' : ''}${isOver ? ' over' : ''}`, 'data-key': ids },
    html('p', {}, html('small', {}, `${level} ${timeOfDay(since)}${state}`), text),
    ...when(mayCommand && !isAcknowledged, button('✓', () => acknowledge(ids), { 'aria-label': 'Acknowledge', title: 'Acknowledge' })));
}

async function acknowledge(alerts) {
  const answer = await link.post('acknowledge', { alerts });
  if (!answer.success) showAnswer(answer);
}

const pendingRow = ({ text, waiting }) => html('li', { class: 'alert pending' }, html('p', {},
  html('small', {}, `pending: waiting for ${some(waiting) || 'the planner'}`), text));

function showAlerts() {
  const rank = (level) => live.alerts.filter((alert) => alert.level === level);
  const [urgent, warnings, notes] = ['urgent', 'warning', 'note'].map(rank);
  const unseen = [...urgent, ...warnings].filter(({ isAcknowledged }) => !isAcknowledged);
  const ids = unseen.flatMap((alert) => alert.ids);
  patch(byId('alerts-panel'), [
    html('div', { class: 'bar' }, html('h2', { class: 'gap' }, unseen.length ? `Alerts: ${unseen.length} new` : 'No new alerts'),
      ...when(notes.length, button(`${notes.length} note${notes.length > 1 ? 's' : ''}`,
        () => changeView({ showsNotes: !view.showsNotes }), { 'aria-pressed': String(view.showsNotes), 'data-key': 'notes' })),
      ...when(mayCommand && unseen.length > 1, button('Acknowledge all', () => acknowledge(ids), { 'data-key': ids }))),
    html('ul', { id: 'alerts' }, ...urgent.map(alertRow), ...live.pending.map(pendingRow), ...warnings.map(alertRow),
      ...view.showsNotes ? notes.map(({ text }) => html('li', { class: 'alert note' }, html('p', {}, text))) : [])]);
}
