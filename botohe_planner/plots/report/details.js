// The tables under the front and the map.

function setTable(id, head, rows) {
  const row = (tag, cells) => html('tr', {}, ...cells.map((cell) => html(tag, {}, cell)));
  byId(id).replaceChildren(row('th', head), ...rows.map((cells) => row('td', cells)));
}

const rewarded = data.nodes.filter((node) => node.reward).length;

const MEASURES = [
  ['Expected reward', (plan) => plan.reward, amount],
  ['Expected survivors', (plan) => plan.survivors, amount],
  ['All come back', (plan) => plan.distribution.at(-1), percent],
  ['None comes back', (plan) => plan.distribution[0], percent],
  ['Reward, 5th percentile', (plan) => plan.spread.p5, amount],
  ['Reward, median', (plan) => plan.spread.p50, amount],
  ['Reward, 95th percentile', (plan) => plan.spread.p95, amount],
  ['Reward, worst tenth', (plan) => plan.spread.worst_tenth_mean, amount],
  [`Rewards visited, of ${rewarded}`, (plan) => plan.visited, String],
];

function showNumbers(plan, pinned) {
  const required = plan.required.map(([node]) => [`Reaches ${data.nodes[node].id}`,
    (each) => new Map(each.required).get(node), percent]);
  setTable('numbers', pinned ? [`${plan.id} against ${pinned.id}`, 'this', 'that', 'change'] : ['', plan.id],
    [...MEASURES, ...required].map(([name, measure, format]) => {
      if (!pinned) return [name, format(measure(plan))];
      const change = measure(plan) - measure(pinned);
      return [name, format(measure(plan)), format(measure(pinned)),
        (change < 0 ? '−' : '+') + format(Math.abs(change))];
    }));
}

function showDistribution(plan, pinned) {
  const plans = pinned ? [plan, pinned] : [plan];
  const counts = [...plan.distribution.keys()].reverse().filter(
    (count) => data.robots.length <= 8 || plans.some((each) => each.distribution[count] >= 0.0005));
  setTable('distribution', ['robots', '', ...(pinned ? ['this', 'that'] : ['chance'])],
    counts.map((count) => [
      count, html('div', { class: 'share', style: `width: ${100 * plan.distribution[count]}%` }),
      ...plans.map((each) => percent(each.distribution[count]))]));
}

function showDetails(plan, pinned) {
  showNumbers(plan, pinned);
  showDistribution(plan, pinned);
  setTable('robots', ['robot', 'length', 'survival'], data.robots.map(({ name }, robot) => {
    const trail = data.trails[plan.trails[robot]];
    const sample = svg('svg', { class: 'sample' },
      svg('line', { ...robotStyle(robot), x2: 30, y1: 5, y2: 5, 'stroke-width': 3 }));
    return [html('span', {}, sample, name),
      trail.nodes.length > 1 ? `${trail.length.toFixed(0)} m` : 'stays', percent(plan.survivals[robot])];
  }));
  setTable('risks', [plan.risks.length ? 'arc' : 'nowhere', 'robots lost'],
    plan.risks.map(([from, to, lost], rank) => [
      `${rank + 1}. ${data.nodes[from].id} → ${data.nodes[to].id}`, lost.toFixed(3)]));
}

function showLegend() {
  const ramp = (title, kind, [low, high], format) => html('span', {}, `${title} ${format(low)} `,
    ...[0, 1, 2, 3, 4].map((step) =>
      html('span', { class: 'chip', style: `background: var(--${kind}-${step})` })),
    ` ${format(high)}`);
  byId('legend').append(
    ramp('Arc risk', 'risk', data.riskRange, percent), ramp('Reward', 'reward', data.rewardRange, amount),
    html('span', {}, '● visited ○ left out ■ base ❶ most losses'),
    html('span', { id: 'halo' }));
}
