// The head of the page: whether it is live, and the mission in a few figures.

function showLink() {
  const { trouble } = link;
  const urgent = live.alerts.some(({ level, isAcknowledged }) => level === 'urgent' && !isAcknowledged);
  const name = mapPanel.site?.name ?? 'Console';
  document.body.classList.toggle('stale', Boolean(trouble));
  byId('stale').hidden = !trouble;
  patch(byId('stale'), [trouble && `NOT LIVE: ${trouble}${live.mission ? ' What you see is old, and robots may be moving.' : ''}`]);
  patch(fill(byId('link'), { class: `tag ${trouble ? 'bad' : 'good'}` }), [trouble ? 'NOT LIVE' : mayCommand ? 'live' : 'live, view only']);
  patch(byId('name'), [name]);
  const title = `${trouble ? 'NOT LIVE: ' : urgent ? 'URGENT: ' : ''}${name}`;
  if (document.title !== title) document.title = title;
}

// The mission's phase in words, and how much attention that needs.
function phaseOf({ mission_id: id, phase }, team) {
  const mayStillMove = ({ state, directive, stopped }) => state !== 'lost' && directive === 'pause' && !stopped;
  if (phase === 'paused' && team.some(mayStillMove)) return ['pause not confirmed', 'bad'];
  return [id ? phase : 'no mission', { running: 'good', paused: 'warn', aborted: 'bad' }[phase] ?? ''];
}

function showTotals() {
  const { mission, robots } = live;
  byId('debrief').hidden = !mission.journal_dir;
  const team = robots.filter((robot) => robot.in_mission);
  const [phase, tone] = phaseOf(mission, team);
  patch(fill(byId('phase'), { class: `tag ${tone}` }), [phase]);
  const [open, carried, done] = ['open', 'carried', 'delivered'].map((kind) => mission[`targets_${kind}`].length);
  const lost = team.filter(({ state }) => state === 'lost').length;
  const home = team.filter((robot) => robot.at_home).length;
  patch(byId('totals'), (mission.mission_id ? [
    ['time', clock(live.clock[1])], ['reward / expected', `${amount(mission.reward_collected)} / ${amount(mission.expected_reward)}`],
    mission.is_timed ? ['open / carried / delivered', `${open} / ${carried} / ${done}`] :
      ['open / delivered', `${open} / ${done}`],
    ['out / home / lost', `${team.length - home - lost} / ${home} / ${lost}`],
  ] : []).map(([title, text]) => html('div', {}, html('dt', {}, title), html('dd', {}, text))));
}
