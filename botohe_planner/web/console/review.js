// The sheet on which a plan is reviewed and dispatched.
/** @import { Previewed, Robot } from './feed.js' */
/** @import { Answer, Note, SentTrail } from './link.js' */
/** @import { Reviewed } from './view.js' */
import { html } from '../shared/elements.js';
import { amount, percent, plain, some } from '../shared/figures.js';
import { hasUrgent, noteLines } from './answers.js';
import { choosePlan, replacedPlan } from './choice.js';
import { CHANGED_NOTE } from './commands.js';
import { isUnderWay, live, proposal } from './feed.js';
import { panel } from './ground.js';
import { order } from './orders.js';
import { robotName } from './robots.js';
import { openSheet } from './sheet.js';
import { changeView, view } from './view.js';

// A proposal that has lost this share of its reward while it was reviewed is another matter.
const MOST_REWARD_LOST = 0.03;

/** @param {Previewed} plan */
export const replacedInWords = ({ id, reward }) => `This is not the plan that was on show before: that was ${id}, with a reward of ${amount(reward)}.`;

/** @param {string} id */
const changesOf = (id) => (proposal()?.plan_id === id ? proposal() : null);

/** What a proposal changes comes with the next snapshot, which may be after its sheet has opened. */
export function completeReview() {
  if (view.reviewed?.id) view.reviewed.changes ??= changesOf(view.reviewed.id);
}

/**
 * Robots drive on, and time and dose run, so the planner may have had to trim a proposal since.
 * @param {Reviewed} reviewed
 */
function isAsReviewed({ id, changes }) {
  const now = changesOf(id);
  if (!now || !changes) return now === changes;
  return now.reward >= (1 - MOST_REWARD_LOST) * changes.reward && now.targets_dropped.every((target) => changes.targets_dropped.includes(target));
}

/**
 * @param {string} id
 * @param {Answer} previewed
 */
function expectedInWords(id, { expected, trails }) {
  const { front } = live;
  const point = front?.hasValues ? front.plans.find((plan) => plan.id === id) : undefined;
  const kept = front && point ? `, expected value kept ${amount(point.kept)} of ${plain(front.totalValue)}` : '';
  return expected ? `expected reward ${amount(expected.reward)}, expected survivors ${amount(expected.survivors)} of ${trails.length}${kept}` : '';
}

/**
 * @param {string} code
 * @param {string} words
 * @param {Robot[]} robots
 * @returns {Note[]}
 */
const warningOf = (code, words, robots) =>
  (robots.length ? [{ code, level: 'warning', text: `${words}: ${some(robots.map(({ robot }) => robot))}` }] : []);

/** @param {string} id */
const isCorner = (id) => live.site && panel.site.numbered([id]).some((node) => panel.site.nodes[node].corner);

/** @param {SentTrail} trail */
const trailLine = ({ name, nodes, survival }) => html('p', { class: 'to-send' }, html('strong', {}, robotName(name)),
  nodes.length < 2 ? ` stays at ${nodes[0]}` : `, survival ${percent(survival)}`, html('small', {}, nodes.length < 2 ? '' : nodes.filter((id) => !isCorner(id)).join(' → ')));

/**
 * The sheet holds one plan by its id, whatever is previewed or found afterwards.
 * @param {string} id
 */
export async function review(id, { isAgain = false } = {}) {
  const [replace, replaced] = [isUnderWay(), replacedPlan()];
  const previewed = await choosePlan(id);
  if (!previewed.success) return;
  const { trails } = previewed;
  const notes = previewed.notes.slice(1);
  notes.push(...warningOf('paused', 'Paused until they are resumed', live.robots.filter((robot) => robot.directive === 'pause')));
  if (replace) {
    notes.push(...warningOf('silent', 'Not in contact', live.robots.filter((robot) => !robot.in_contact && trails.some(({ name }) => name === robot.robot))));
  }
  const isDangerous = hasUrgent(notes);
  if (!replace) notes.unshift({ code: 'expected', level: 'note', text: expectedInWords(id, previewed) });
  if (replaced) notes.unshift({ code: 'replaced', level: 'warning', text: replacedInWords(replaced) });
  if (isAgain) notes.unshift(CHANGED_NOTE);
  const reviewed = { id, trails, changes: changesOf(id) };
  const dispatch = async () => {
    if (replace !== isUnderWay() || !isAsReviewed(reviewed)) {
      await review(id, { isAgain: true });
      return { success: false };
    }
    const answer = await order('select_plan', { choice: id, replace });
    if (answer.success) changeView({ tab: 'robots' });
    return answer;
  };
  openSheet(replace ? `Replace the robots' trails with ${id}?` : `Dispatch ${id}?`,
    [...noteLines(notes), ...live.mapNotes.map((text) => html('p', { class: 'map-note' }, text)), ...trails.map(trailLine)],
    [[isDangerous ? 'Dispatch anyway' : 'Dispatch', dispatch]], { reviewed, isDangerous });
}
