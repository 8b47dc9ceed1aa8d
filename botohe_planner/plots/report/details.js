// The tables under the front and the map.

function setTable(id, head, rows) {
  const row = (tag, cells) => html('tr', {}, ...cells.map((cell) => html(tag, {}, cell)));
  byId(id).replaceChildren(row('th', head), ...rows.map((cells) => row('td', cells)));
}

const rewarded = data.nodes.filter((node) => node.reward).length;

const MEASURES = [
  ['Expected reward', (plan) => plan.reward, amount],
  ...data.hasValues ? [[`Expected value kept, of ${data.totalValue}`, (plan) => plan.kept, amount]] : [],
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

function robotName(robot) {
  return html('span', {}, svg('svg', { class: 'sample' },
    svg('line', { ...robotStyle(robot), x2: 30, y1: 5, y2: 5, 'stroke-width': 3 })),
  data.robots[robot].name);
}

// What is used of a budget, over a gauge of its share.
const gauge = ([text, share]) => (share === null ? text :
  html('span', { class: 'gauge', style: `--share: ${100 * Math.min(1, share)}%` }, text));

function showRobots(plan) {
  const head = ['robot', ...when(data.hasValues, 'value'), 'length', ...when(data.timed, 'duration'),
    ...when(data.dosed, 'dose'), 'survival'];
  setTable('robots', head, data.robots.map(({ value }, robot) => {
    const { idle, usages } = data.trails[plan.trails[robot]];
    return [robotName(robot), ...when(data.hasValues, value),
      ...idle ? usages.map((usage, column) => (column ? '' : 'stays')) : usages.map(gauge),
      percent(plan.survivals[robot])];
  }));
}

function showRisks(plan) {
  const place = (from, to) => (from === to ? `work at ${data.nodes[from].id}` :
    `${data.nodes[from].id} → ${data.nodes[to].id}`);
  const kind = data.timed ? 'place' : 'arc';
  setTable('risks', [plan.risks.length ? kind : 'nowhere', 'robots lost', ...when(data.hasValues, 'value lost')],
    plan.risks.map(([from, to, lost, value], rank) => [
      `${rank + 1}. ${place(from, to)}`, lost.toFixed(3), ...when(data.hasValues, value.toFixed(3))]));
}

function showTimetable(plan, only) {
  const robots = only < 0 ? [...data.robots.keys()] : [only];
  setTable('timetable', ['robot', 'arrives', ...when(data.dosed, 'dose'), 'at', ''], robots.flatMap((robot) => {
    const { stops, moreStops } = data.trails[plan.trails[robot]];
    return [
      ...stops.map(([node, time, dose, doing], row) => [
        row ? '' : robotName(robot), time, ...when(data.dosed, dose), data.nodes[node].id, doing]),
      ...when(moreStops, ['', '', ...when(data.dosed, ''), `and ${moreStops} more`,
        'botohe explain --all lists them'])];
  }));
}

// `only` is the one robot whose timetable is shown, or -1.
function showDetails(plan, pinned, only) {
  showNumbers(plan, pinned);
  showDistribution(plan, pinned);
  showRobots(plan);
  showRisks(plan);
  showTimetable(plan, only);
}

function showLegend() {
  const ramp = (title, colours, [low, high], format) => html('span', {}, `${title} ${format(low)} `,
    ...colours.map((colour) => html('span', { class: 'chip', style: `background: ${colour}` })),
    ` ${format(high)}`);
  const themed = (kind) => [0, 1, 2, 3, 4].map((step) => `var(--${kind}-${step})`);
  const signs = [data.timed ? '● worked ○ passed or left out' : '● visited ○ left out', '■ base',
    ...when(data.nodes.some((node) => node.radio), '△ radio'),
    ...when(data.scenery.readings.length, '+ reading'), '❶ most losses'];
  byId('legend').append(
    ramp('Arc risk', themed('risk'), data.riskRange, percent),
    ramp('Reward', themed('reward'), data.rewardRange, amount),
    ...[...data.scenery.scales, ...when(data.glow, data.glow)].map((scale) => ramp(
      scale.title[0].toUpperCase() + scale.title.slice(1), scale.ramp, scale.range, amount)),
    html('span', {}, signs.join(' ')), html('span', { id: 'halo' }));
}
