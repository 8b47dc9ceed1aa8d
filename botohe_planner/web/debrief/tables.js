// The tables of robots, tasks and targets.

const FATES = { home: 'home', lost: 'lost', aborted: 'aborted', out: 'not home', stayed: 'did not leave',
  found: 'given up, but heard again' };

const metres = (length) => `${withDecimals(length, 0)} m`;
const doseText = (dose) => plain(+dose.toPrecision(3));

// A node's name, which leads to it unless a later map has dropped it.
function placeLink(id) {
  const [node] = site.numbered([id]);
  return node === undefined ? id : mapPanel.link([node, node]);
}

// A time, which takes the replay there.
const timeLink = (seconds, text = clock(seconds), ids = []) => button(text, () => jumpTo(seconds, ids), { class: 'link' });

function robotsTable({ robots, targets, has_dose: hasDose }) {
  const waits = robots.some(({ waited }) => waited);
  const breaks = robots.some(({ broken_limits: broken }) => broken.length);
  const against = (robot, key, format) => html('span', {}, format(robot[key]),
    ...when(robot[`planned_${key}`] !== null, html('span', { class: 'hint' }, ` (${format(robot[`planned_${key}`] ?? 0)})`)));
  const dose = (robot) => html('span', {}, against(robot, 'dose', doseText), robot.dose_is_measured ? ', measured' : ', reckoned');
  return [html('h2', {}, 'Robots ', html('span', { class: 'hint' }, 'with the first plan in brackets')),
    table('robots', ['robot', '', 'planned survival', 'targets', 'distance', 'time', ...when(waits, 'waited at lanes'), 'dose',
      ...when(breaks, 'limits broken')],
      robots.map((robot) => [site.robotName(robot.robot), html('span', { class: `fate-${robot.fate}` }, FATES[robot.fate]),
        robot.planned_survival === null ? '–' : percent(robot.planned_survival),
        `${targets.filter((target) => target.robot === robot.robot).length}`,
        against(robot, 'distance', metres), against(robot, 'seconds', clock), ...when(waits, clock(robot.waited)),
        hasDose || robot.dose_is_measured ? dose(robot) : 'not mapped',
        ...when(breaks, html('span', { class: 'breach' }, robot.broken_limits.join(', ')))]))];
}

function tasksTable({ robots }) {
  const rows = robots.flatMap(({ robot, task_results: results }) => results.map(({ node, succeeded, note, file }) =>
    [placeLink(node), robot, succeeded ? 'done' : html('span', { class: 'failure' }, 'failed'), note, file]));
  return rows.length ? [html('h2', {}, 'Tasks'), table('tasks', ['at', 'robot', 'result', 'note', 'file'], rows)] : [];
}

function targetInWords({ node, robot, reached, delivered, is_estimated: isEstimated, why_not: whyNot }) {
  if (delivered === null) return html('span', { class: 'failure' }, whyNot.join('; '));
  return html('span', {}, `${robot} reached it at ${isEstimated ? 'about ' : ''}`, timeLink(reached, clock(reached), [node]),
    ...clock(delivered) === clock(reached) ? [] : [', and it counted at ', timeLink(delivered)]);
}

// What is missing comes first.
const targetsTable = ({ targets }) => [html('h2', {}, 'Targets'),
  table('targets', ['target', 'reward', 'collected', 'who and when, or why not'], [
    ...targets.filter(({ delivered }) => delivered === null), ...targets.filter(({ delivered }) => delivered !== null)].map((target) => [
    html('span', {}, placeLink(target.node), ...when(target.must_visit, html('span', { class: 'hint' }, ' must be visited'))),
    amount(target.reward), target.delivered === null ? '–' : amount(target.collected), targetInWords(target)]))];
