// What has come of the tasks. Notes and file names are the robots' own words, and stay text.

const hasTasks = () => Boolean(mapPanel.site?.nodes.some(({ task }) => task));

// By the id of a node: each try at its task, as {robot, succeeded, note, file}.
function triesByNode() {
  const tries = new Map();
  for (const { robot, task_results: results } of live.robots) {
    for (const result of results) tries.set(result.node, [...tries.get(result.node) ?? [], { robot, ...result }]);
  }
  return tries;
}

// The ids of the nodes where every try has failed.
const failedTasks = () => [...triesByNode()].filter(([, tries]) => !tries.some(({ succeeded }) => succeeded)).map(([id]) => id);

function tryInWords({ succeeded, note, file }) {
  const words = [note, file && `file ${file}`].filter(Boolean).join(', ');
  return `${succeeded ? 'done' : 'failed'}${words && `: ${words}`}`;
}

const tryLine = (attempt) => html('p', { class: attempt.succeeded ? 'try' : 'try failed' }, `${attempt.robot} ${tryInWords(attempt)}`);

// The failed come first, then those in hand, then the done. Others are only counted.
function showTasks() {
  const { nodes, targets } = mapPanel.site;
  const [tries, failed] = [triesByNode(), new Set(failedTasks())];
  const workers = new Map(live.robots.filter(({ activity }) => activity === 'working').map(({ node, robot }) => [node, robot]));
  const tasks = targets.filter((node) => nodes[node].task);
  const rank = (node) => [failed, workers, tries].findIndex((group) => group.has(nodes[node].id));
  const begun = tasks.filter((node) => rank(node) >= 0).sort((one, other) => rank(one) - rank(other));
  const row = (node) => {
    const { id, task } = nodes[node];
    const standing = workers.has(id) ? [`${workers.get(id)} at work`, 'good'] : failed.has(id) ? ['failed', 'bad'] : ['done', 'good'];
    return html('li', { 'data-key': id },
      html('div', { class: 'bar' }, html('strong', {}, mapPanel.link([node, node])), html('span', { class: 'gap' }, task), tag(standing)),
      ...(tries.get(id) ?? []).map(tryLine));
  };
  patch(byId('tasks-tab'), [html('ul', {}, ...begun.map(row)),
    html('p', { class: 'hint' }, `Not tried yet: ${tasks.length - begun.length} of ${tasks.length}`)]);
}
