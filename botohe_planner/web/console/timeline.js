// The timeline: a lane of states for each robot, and the list of events.

const MOST_NAMED_LANES = 8;
const ORDER_STATUS = { sent: ['sent', 'warn'], pending: ['pending', 'warn'], done: ['acknowledged', 'good'],
  replaced: ['overruled', ''], refused: ['refused', 'bad'], unanswered: ['no answer', 'bad'] };

function showEvents() {
  patch(byId('events'), live.events.length ? live.events.map(({ time, seconds, kind, text, status, answer }) =>
    html('li', { class: kind, title: answer }, html('time', { title: timeOfDay(time) }, seconds === null ? timeOfDay(time) : clock(seconds)),
      html('span', {}, text, ' ', ...when(status, status && tag(ORDER_STATUS[status])), ...when(status === 'refused', ` ${answer}`)))) :
    [html('li', { class: 'hint' }, 'Events and orders appear here.')]);
}

// Round times from 0 to so many seconds.
function timeTicks(extent) {
  const step = [15, 30, 60, 120, 300, 600, 900, 1800].find((each) => extent <= 5 * each) ?? 3600 * Math.ceil(extent / 3600 / 5);
  return Array.from({ length: Math.floor(extent / step) + 1 }, (_, index) => index * step);
}

function showLanes() {
  const now = live.clock[1];
  const ends = live.robots.map(({ budget }) => budget?.seconds ?? 0);
  const extent = Math.max(60, 1.05 * now, ...ends.map((end) => 1.02 * end));
  const at = (seconds) => `${(100 * seconds / extent).toFixed(1)}%`;
  const isNamed = live.spans.length <= MOST_NAMED_LANES;
  const lane = ([name, spans]) => html('div', { class: 'lane', title: name }, html('span', {}, isNamed ? name : ''), html('div', {},
    ...spans.map(([from, state], index) => html('i', { class: state, title: `${name}: ${state} from ${clock(from)}`,
      style: `left: ${at(from)}; width: ${at((spans[index + 1]?.[0] ?? now) - from)}` })),
    ...live.mission.deliveries.filter(({ robot }) => robot === name).map(({ node, time }) =>
      html('b', { style: `left: ${at(time)}`, title: `${node} delivered at ${clock(time)}` }))));
  byId('lanes').hidden = !live.spans.length;
  const hasWork = live.spans.some(([, spans]) => spans.some(([, state]) => state === 'working'));
  const key = [['moving', 'moving'], ...when(hasWork, ['working', 'at work']),
    ...when(mapPanel.site?.singleLanes.length, ['waiting', 'waiting']), ['holding', 'standing'], ['silent', 'no contact'], ['lost', 'lost']];
  patch(byId('lanes'), [
    html('p', { class: 'hint key' }, ...key.map(([kind, text]) => html('span', {}, html('i', { class: kind }), text))),
    html('div', { class: isNamed ? 'lanes' : 'lanes crowded' }, ...live.spans.map(lane)),
    html('div', { class: 'lane axis' }, html('span'), html('div', {}, ...timeTicks(extent).map(
      (seconds) => html('small', { style: `left: ${at(seconds)}` }, clock(seconds)))))]);
}
