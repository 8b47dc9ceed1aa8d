// Which plan is chosen. That is the planner's preview, so all screens share it.
/** @import { Previewed } from './feed.js' */
import { showAnswer } from './answers.js';
import { live } from './feed.js';
import { link } from './link.js';
import { ask } from './orders.js';
import { mayCommand, view } from './view.js';

// Another screen's choice may keep this screen's from ever showing in the feed.
const OWN_CHOICE_SECONDS = 2;
// A running search changes its suggestion often, so that is news only for so long.
const SEARCH_NEWS_SECONDS = 5;

/** @type {string[]} The plans that were chosen here and that the feed has yet to show, the latest last. */
let awaited = [];
/** @type {{ plan: Previewed, wasFinal: boolean } | null} What the reader has last had on show. */
let read = null;
/** @type {{ plan: Previewed, until: number } | null} */
let replaced = null;
/** The plan that the planner has been told to keep. */
let heldId = '';

export const chosenId = () => awaited.at(-1) ?? live.previewed?.id;

/** The plan that was on show until the choice changed without this screen's doing. */
export const replacedPlan = () => (replaced && performance.now() < replaced.until ? replaced.plan : null);

/** @param {string} id */
export async function choosePlan(id) {
  replaced = null;
  heldId = id;
  if (id !== chosenId()) awaited.push(id);
  const answer = await ask('select_plan', { choice: id, preview: true });
  if (!answer.success) showAnswer(answer);
  setTimeout(() => { awaited = awaited.filter((each) => each !== id); }, answer.success ? 1000 * OWN_CHOICE_SECONDS : 0);
  return answer;
}

/**
 * The planner reads the rule, so its plan is not known until it answers.
 * @param {string} rule
 */
export async function chooseByRule(rule) {
  const answer = await ask('select_plan', { choice: rule, preview: true });
  return answer.success ? choosePlan(answer.plan_id) : answer;
}

/**
 * Until somebody chooses, the planner previews the knee of each new front, and in a mission it
 * searches every few seconds. Previewing "previewed" keeps that plan, and overrules nobody's choice.
 */
function holdProposal() {
  const { front, previewed } = live;
  if (!front?.isProposal || !front.isFinished || link.trouble) {
    heldId = '';
  } else if (mayCommand && view.tab === 'plan' && previewed && !awaited.length && previewed.id !== heldId) {
    heldId = previewed.id;
    ask('select_plan', { choice: 'previewed', preview: true });
  }
}

/** Takes note of the feed's choice, and of whether anybody is reading it. */
export function followChoice() {
  const { front, previewed } = live;
  const place = previewed ? awaited.indexOf(previewed.id) : -1;
  awaited = awaited.slice(place + 1);
  if (view.tab !== 'plan') {
    read = null;
    replaced = null;
  } else if (previewed) {
    if (read && read.plan.id !== previewed.id && place < 0) {
      replaced = { plan: read.plan, until: read.wasFinal ? Infinity : performance.now() + 1000 * SEARCH_NEWS_SECONDS };
    }
    // The last front of a search, and its knee, come on two topics.
    read = { plan: previewed, wasFinal: read?.plan.id === previewed.id && Boolean(front?.isFinished || read.wasFinal) };
  }
  holdProposal();
}
