// What happened when: as a list, and as strips of reward and of each robot's activity.

const ACTIVITIES = { moving: 'moving', working: 'at work', waiting: 'waiting at a single lane', holding: 'standing',
  silent: 'not known', lost: 'lost' };

// The last of some items in the order of time that is no later than `seconds`, as an index or -1.
function indexAt(items, seconds, timeOf = (item) => item[0]) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= seconds) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

class EntryList {
  constructor(element, withTargets, entries) {
    Object.assign(this, { element, withTargets, all: entries, latest: null });
    // Where there are many targets, they would hide all else.
    withTargets.checked = entries.filter(({ kind }) => kind === 'target').length <= 25;
    withTargets.onchange = () => this.draw();
    this.draw();
  }

  draw() {
    this.entries = this.all.filter(({ kind }) => kind !== 'target' || this.withTargets.checked);
    this.element.replaceChildren(...this.entries.map(({ seconds, kind, text, nodes, by, is_estimated: isEstimated }) =>
      html('li', { 'data-kind': kind }, timeLink(seconds, `${isEstimated ? '≈ ' : ''}${clock(seconds)}`, nodes),
        html('span', {}, text, ...when(by && !text.startsWith(by), html('small', { class: 'hint' }, ` (by ${by})`))))));
  }

  // Only the list scrolls to follow, and never the page.
  mark(seconds, follows) {
    const item = this.element.children[indexAt(this.entries, seconds, (entry) => entry.seconds)];
    if (item === this.latest) return;
    this.latest?.classList.remove('latest');
    this.latest = item;
    item?.classList.add('latest');
    const { scrollTop, clientHeight } = this.element;
    if (follows && item && (item.offsetTop < scrollTop || item.offsetTop + item.offsetHeight > scrollTop + clientHeight)) {
      this.element.scrollTop = item.offsetTop - clientHeight / 2;
    }
  }
}

function courseStrips({ robots, targets, seconds: length, outcome }, expectations) {
  const share = (seconds) => 100 * Math.min(1, seconds / (length || 1));
  const strip = (...children) => html('div', { class: 'strip', onclick: ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    jumpTo(length * (clientX - left) / width);
  } }, ...children);
  let sum = 0;
  const collected = [[0, 0], ...targets.filter(({ delivered }) => delivered !== null).map(
    (target) => [target.delivered, sum += target.collected])];
  const top = expectations.reduce((most, [, reward]) => Math.max(most, reward), outcome.reward) || 1;
  const steps = (kind, points) => svg('path', { class: kind, d: `${points.map(([seconds, reward], index) =>
    (index ? `H${share(seconds)}V` : 'M0 ') + (100 - 100 * reward / top)).join('') || 'M0 100'}H100` });
  const activities = ({ robot, spans }) => spans.map(({ seconds, activity }, index) => html('i', {
    class: activity, title: `${robot}: ${ACTIVITIES[activity] ?? activity} from ${clock(seconds)}`,
    style: `left: ${share(seconds)}%; width: ${share(spans[index + 1]?.seconds ?? length) - share(seconds)}%` }));
  const gaps = ({ silences }) => silences.map(({ since, until }) => html('i', { class: 'unheard',
    style: `left: ${share(since)}%; width: ${share(until ?? length) - share(since)}%` }));
  const seen = Object.entries(ACTIVITIES).filter(([kind]) => robots.some(({ spans }) => spans.some(({ activity }) => activity === kind)));
  const unit = length > 120 ? 60 : 1;
  return [
    html('p', { class: 'hint key' }, ...[['collected', 'reward collected'], ['expected', 'expected in the end'], ...seen,
      ...when(robots.some(({ silences }) => silences.length), ['unheard', 'no contact'])].map(
      ([kind, text]) => html('span', {}, html('i', { class: kind }), text))),
    html('div', { class: 'row rewards' }, html('div', {}, html('span', {}, amount(top)), html('span', {}, '0')),
      strip(svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' }, steps('expected', expectations), steps('collected', collected)))),
    ...robots.map((robot) => html('div', { class: 'row' }, site.robotName(robot.robot), strip(...activities(robot), ...gaps(robot)))),
    html('div', { class: 'row axis' }, html('span'), strip(...ticks(0, length / unit, Math.min(8, length)).map(
      (tick) => html('small', { style: `left: ${share(unit * tick)}%` }, clock(Math.round(unit * tick))))))];
}
