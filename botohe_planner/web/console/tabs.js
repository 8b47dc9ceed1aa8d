// The tabs of the side panel.
/** @import { Tab } from './view.js' */
import { byId, html, patch, when } from '../shared/elements.js';
import { signed } from '../shared/figures.js';
import { steady } from './decimals.js';
import { isUnderWay, live, proposal } from './feed.js';
import { showPlan } from './planning.js';
import { showRobots } from './robots.js';
import { failedTasks, hasTasks, showTasks } from './tasks.js';
import { changeView, view } from './view.js';

// A smaller gain would be written as none.
const LEAST_GAIN = 0.005;

/**
 * @param {Tab} tab
 * @param {string} title
 * @param {string} [news] It has a line of its own, so that no tab changes its width.
 */
const tabButton = (tab, title, news = '') => html('button',
  { type: 'button', id: `tab-${tab}`, 'aria-pressed': String(view.tab === tab), onclick: () => changeView({ tab }) },
  title, ...when(news, html('small', {}, news)));

export function showTabs() {
  const changes = proposal();
  const gain = changes ? changes.reward - changes.reward_now : 0;
  const failures = failedTasks().length;
  if (view.tab === 'tasks' && live.site && !hasTasks()) view.tab = 'robots';
  patch(byId('tabs'), [tabButton('robots', 'Robots'),
    ...when(hasTasks(), tabButton('tasks', 'Tasks', failures ? `${failures} failed` : '')),
    tabButton('plan', isUnderWay() ? 'Proposals' : 'Plans', gain > LEAST_GAIN ? `reward ${signed(gain, steady)}` : '')]);
  for (const key of ['robots', 'tasks', 'plan']) byId(`${key}-tab`).hidden = view.tab !== key;
  ({ robots: showRobots, tasks: showTasks, plan: showPlan })[view.tab]();
}
