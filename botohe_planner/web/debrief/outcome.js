// The outcome against the plan, and how likely it was.

function totals({ outcome, targets, seconds, ending }) {
  const against = (planned, expected, of = '') => [...when(planned !== null, `planned ${amount(planned ?? 0)}${of}`),
    ...when(ending === 'unfinished', `now expected ${amount(expected)}`)].join(', ');
  const planFor = outcome.odds ? outcome.odds.survivors.length - 1 : outcome.robots;
  const delivered = targets.filter(({ standing }) => standing === 'delivered').length;
  return [
    ['reward', amount(outcome.reward), against(outcome.planned_reward, outcome.expected_reward)],
    ['robots not lost', `${outcome.survivors} of ${outcome.robots}`,
      against(outcome.planned_survivors, outcome.expected_survivors, planFor === outcome.robots ? '' : ` of ${planFor}`)],
    ['targets', `${delivered} of ${targets.length}`, 'delivered'], ['time', clock(seconds), ending],
  ].map(([title, figure, note]) => html('div', {}, html('dt', {}, title), html('dd', { class: 'figure' }, figure),
    html('dd', { class: 'hint' }, note)));
}

function verdict({ outcome: { odds, robot_cost: cost, reward }, timeline }) {
  if (!odds) return [];
  const fewSurvivors = `so few survivors: ${odds.so_few_survivors ? percent(odds.so_few_survivors) : 'none, as it risked fewer'}`;
  if (odds.so_poor === null) {
    return [html('p', {}, `The first plan's chance of ending with ${fewSurvivors}.`),
      html('p', { class: 'hint' }, 'That of its reward is known once the mission is over.')];
  }
  const simulated = (chance) => (chance ? percent(chance) : `less than 1 in ${plain(odds.runs)}`);
  const isChanged = timeline.some(({ kind }) => ['order', 'replan', 'closure', 'map'].includes(kind));
  const isFaded = Math.abs(odds.comparable_reward - reward) > 0.005 * reward;
  return [
    html('p', { class: 'strong' }, odds.so_poor === 1 ? 'The first plan could have done no better.'
      : `The chance of so poor an outcome, or worse, was ${simulated(odds.so_poor)}.`),
    html('p', { class: 'hint' }, [cost ? `A lost robot of value 1 weighs as much as a reward of ${plain(+cost.toPrecision(3))}.`
      : 'That weighs reward alone, as the plan did.',
      `So little reward: ${simulated(odds.so_little_reward)}; ${fewSurvivors}.`,
      ...when(isFaded, `At the plan's own times and rewards, it collected ${amount(odds.comparable_reward)}.`),
      ...when(isChanged, 'These are the odds of the first plan, without the orders and changes that followed.'),
      ...when(!isChanged && odds.so_poor < 0.05, 'That is rare: the map may be wrong, which "botohe learn" weighs.')].join(' '))];
}

// Chances side by side, of which the one at `came` is what happened.
function bars(title, chances, came, [low, high], nameOf) {
  const most = Math.max(...chances);
  const kind = (index) => (index === came ? 'came' : index < came ? 'no-better' : '');
  return html('figure', {}, html('div', { class: 'bars', role: 'img', 'aria-label': `The first plan's chances of ${title}` },
    ...chances.map((chance, index) => html('i', { class: kind(index), style: `height: ${100 * chance / most}%`,
      title: `${nameOf(index)}: ${percent(chance)}` }))),
  html('figcaption', { class: 'hint ends' }, html('span', {}, low), html('span', {}, `odds of ${title}`), html('span', {}, high)));
}

function oddsFigures({ outcome: { odds } }) {
  if (!odds) return [];
  const { rewards, survivors, most_reward: most } = odds;
  const step = most / rewards.length;
  const came = Math.min(rewards.length - 1, Math.floor(odds.comparable_reward / step));
  return [
    ...when(most, bars('reward', rewards, came, ['0', amount(most)], (index) => `${amount(index * step)} to ${amount((index + 1) * step)}`)),
    bars('survivors', survivors, odds.survivors_left, ['0', `${survivors.length - 1}`], String)];
}
