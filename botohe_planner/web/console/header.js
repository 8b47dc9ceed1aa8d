// The head of the page: whether it is live, the mission in a few figures, and the orders to all.
/** @import { Mission, Robot } from './feed.js' */
/** @import { Tag } from './robot_states.js' */
import { byId, fill, html, patch } from '../shared/elements.js';
import { clock } from '../shared/figures.js';
import { askToAbort, move } from './commands.js';
import { steady } from './decimals.js';
import { live } from './feed.js';
import { link } from './link.js';
import { orderButton } from './orders.js';
import { isSilent, isSilentAsPlanned, isWaitingSpare, mayStillMove, standsUnplanned } from './robot_states.js';
import { mayCommand } from './view.js';

/**
 * @param {string} id
 * @param {Tag} tag Without text it is hidden.
 */
const showTag = (id, [text, tone]) => patch(fill(byId(id), { class: `tag ${tone}`, hidden: !text }), [text]);

/**
 * The mission is green only while every robot is heard and under way, nothing is urgent, and no warning is new.
 * @param {Mission} mission
 * @param {Robot[]} team
 * @returns {Tag}
 */
function phaseTag({ mission_id: id, phase }, team) {
  if (!id) return ['no mission', ''];
  const unstopped = team.filter(mayStillMove);
  if (unstopped.length) return [`${unstopped.some(({ directive }) => directive === 'pause') ? 'pause' : 'abort'} not confirmed`, 'bad'];
  if (phase !== 'running') return [phase, phase === 'aborted' ? 'bad' : phase === 'paused' ? 'warn' : ''];
  if (team.some(isWaitingSpare)) return ['a spare waits', 'warn'];
  const standing = team.filter(standsUnplanned).length;
  if (standing) return [`running, ${standing} stopped`, 'warn'];
  return [phase, team.some(isSilent) || live.alerts.some((it) => !it.is_over && (it.level === 'urgent' || !it.is_seen)) ? '' : 'good'];
}

/**
 * @param {Robot[]} team
 * @returns {Tag}
 */
function contactTag(team) {
  const alive = team.filter(({ state }) => state !== 'lost');
  const silent = alive.filter(isSilent);
  if (!silent.length) return ['', ''];
  const count = `${silent.length} of ${alive.length}`;
  return silent.every(isSilentAsPlanned) ? [`${count} out of range`, 'warn'] :
    [`${count} not heard`, silent.some((robot) => robot.is_forecast && !isSilentAsPlanned(robot)) ? 'bad' : 'warn'];
}

/** Whether the page is live. It is cheap, and is drawn with every frame. */
export function showLink() {
  const { trouble } = link;
  const isUrgent = live.alerts.some(({ level, is_seen: isSeen }) => level === 'urgent' && !isSeen);
  const name = live.site?.name ?? 'Console';
  document.body.classList.toggle('stale', Boolean(trouble));
  byId('stale').hidden = !trouble;
  patch(byId('stale'), [trouble && `NOT LIVE: ${trouble}${live.mission ? ' What you see is old, and robots may be moving.' : ''}`]);
  // That the planner is heard says nothing of the robots, so this is never green.
  showTag('link', trouble ? ['NOT LIVE', 'bad'] : [mayCommand ? 'live' : 'live, view only', '']);
  patch(byId('name'), [name]);
  const title = `${trouble ? 'NOT LIVE: ' : isUrgent ? 'URGENT: ' : ''}${name}`;
  if (document.title !== title) document.title = title;
}

/**
 * @param {Mission} mission
 * @param {Robot[]} team
 */
function totalsOf(mission, team) {
  const [open, carried, done] = [mission.targets_open.length, mission.targets_carried.length, mission.targets_delivered.length];
  const lost = team.filter(({ state }) => state === 'lost').length;
  const home = team.filter((robot) => robot.at_home).length;
  const rewards = [mission.reward_collected, mission.expected_reward];
  return [
    ['time', clock(live.clock[1])], ['reward / forecast', rewards.map((reward) => steady(reward, Math.max(...rewards))).join(' / ')],
    mission.is_timed ? ['open / carried / delivered', `${open} / ${carried} / ${done}`] : ['open / delivered', `${open} / ${done}`],
    ['out / home / lost', `${team.length - home - lost} / ${home} / ${lost}`]];
}

export function showHeader() {
  const { mission, robots } = live;
  const team = mission?.is_under_way ? robots.filter((robot) => robot.in_mission) : robots;
  showTag('phase', mission ? phaseTag(mission, team) : ['', '']);
  showTag('contact', contactTag(team));
  const totals = mission?.mission_id ? totalsOf(mission, robots.filter((robot) => robot.in_mission)) : [];
  patch(byId('totals'), totals.map(([title, text]) => html('div', {}, html('dt', {}, title), html('dd', {}, text))));
  patch(byId('fleet-orders'), [
    ...orderButton('Resume all', () => move('resume', [])), ...orderButton('Recall all', () => move('recall', [])),
    ...orderButton('Abort all', () => askToAbort([]), { stops: true })]);
}
