// What has come of the tasks. Notes and file names are the robots' own words, and stay text.
/** @import { TaskResult } from './feed.js' */
/** @import { Tag } from './robot_states.js' */
import { byId, html, patch } from '../shared/elements.js';
import { live } from './feed.js';
import { panel } from './ground.js';
import { activityOf, tag } from './robot_states.js';

/** @typedef {TaskResult & { robot: string }} Try */

export const hasTasks = () => Boolean(live.site && panel.site.nodes.some(({ task }) => task));

/** By the id of a node: each try at its task. */
export function triesByNode() {
  /** @type {Map<string, Try[]>} */
  const tries = new Map();
  for (const { robot, task_results: results } of live.robots) {
    for (const result of results) tries.set(result.node, [...tries.get(result.node) ?? [], { ...result, robot }]);
  }
  return tries;
}

/** The ids of the nodes where every try has failed. */
export const failedTasks = () => [...triesByNode()].filter(([, tries]) => !tries.some(({ succeeded }) => succeeded)).map(([id]) => id);

/** @param {TaskResult} result */
export function tryInWords({ succeeded, note, file }) {
  const words = [note, file && `file ${file}`].filter(Boolean).join(', ');
  return `${succeeded ? 'done' : 'failed'}${words && `: ${words}`}`;
}

/** @param {Try} attempt */
export const tryLine = (attempt) => html('p', { class: attempt.succeeded ? 'try' : 'try failed' }, `${attempt.robot} ${tryInWords(attempt)}`);

/** The failed come first, then those in hand, then the done. Others are only counted. */
export function showTasks() {
  const { nodes, targets } = live.site ? panel.site : { nodes: [], targets: [] };
  const [tries, failed] = [triesByNode(), new Set(failedTasks())];
  const workers = new Map(live.robots.filter((robot) => robot.in_contact && activityOf(robot) === 'working').map(({ node, robot }) => [node, robot]));
  const tasks = targets.filter((node) => nodes[node].task);
  const rank = (/** @type {number} */ node) => [failed, workers, tries].findIndex((group) => group.has(nodes[node].id));
  const begun = tasks.filter((node) => rank(node) >= 0).sort((one, other) => rank(one) - rank(other));
  /** @type {(id: string) => Tag} */
  const standing = (id) => {
    if (workers.has(id)) return [`${workers.get(id)} at work`, 'good'];
    return failed.has(id) ? ['failed', 'bad'] : ['done', 'good'];
  };
  const row = (/** @type {number} */ node) => {
    const { id, task = '' } = nodes[node];
    return html('li', { 'data-key': id },
      html('div', { class: 'bar' }, html('strong', {}, panel.link([node, node])), html('span', { class: 'gap' }, task), tag(standing(id))),
      ...(tries.get(id) ?? []).map(tryLine));
  };
  patch(byId('tasks-tab'), [html('ul', {}, ...begun.map(row)),
    html('p', { class: 'hint' }, `Not tried yet: ${tasks.length - begun.length} of ${tasks.length}`)]);
}
