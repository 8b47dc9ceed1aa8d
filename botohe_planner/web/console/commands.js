// The orders to robots, and the questions that come before them.
/** @import { Point } from '../shared/site.js' */
/** @import { Robot } from './feed.js' */
/** @import { Answer, Note } from './link.js' */
/** @import { Choice } from './sheet.js' */
import { html } from '../shared/elements.js';
import { hasUrgent, noteLines, showAnswer } from './answers.js';
import { live } from './feed.js';
import { nodeAt, panel, placeName } from './ground.js';
import { link } from './link.js';
import { ask, order, stop } from './orders.js';
import { activityOf } from './robot_states.js';
import { menuField, openSheet, withdrawSheet } from './sheet.js';
import { view } from './view.js';

/** @typedef {'resume' | 'recall' | 'release'} MovingVerb */

const CONSEQUENCES = {
  resume: 'A robot that is paused or held sets off again.',
  recall: 'A robot gives up its trail, and comes home by the safest way.',
  release: 'The robot stands where it is until it has a new plan.',
};

/** @type {Note} */
export const CHANGED_NOTE = { code: 'changed', level: 'urgent',
  text: 'NOT SENT: things have changed since you were asked. This is how they stand now.' };

/** @param {Answer} previewed */
const warns = ({ notes }) => notes.some(({ level }) => level !== 'note');

/**
 * Tells whether a preview has a warning that an earlier one lacked.
 * @param {Answer} now
 * @param {Answer} before
 */
function isWorse(now, before) {
  const count = (/** @type {Answer} */ { notes }, /** @type {string} */ wanted) => notes.filter(({ code }) => code === wanted).length;
  return now.notes.some(({ code, level }) => level !== 'note' && count(now, code) > count(before, code));
}

/**
 * The choice that gives an order, if that still does no more harm than its question has said.
 * @param {string} text
 * @param {Answer} previewed
 * @param {{ preview: () => Promise<Answer>, askAgain: (now: Answer) => void, give: (seen?: number) => Promise<Answer> }} steps
 * @returns {Choice}
 */
function checkedChoice(text, previewed, { preview, askAgain, give }) {
  return [warns(previewed) ? `${text} anyway` : text, async () => {
    const seen = link.frame?.at;
    const now = await preview();
    if (!(now.success && isWorse(now, previewed))) return give(seen);
    askAgain({ ...now, notes: [now.notes[0], CHANGED_NOTE, ...now.notes.slice(1)] });
    return { success: false };
  }];
}

/**
 * @param {MovingVerb} verb
 * @param {string[]} robots
 * @param {Answer} previewed
 */
function askToMove(verb, robots, previewed) {
  const title = `${verb[0].toUpperCase()}${verb.slice(1)} ${robots[0] ?? 'all'}`;
  const notes = previewed.notes.slice(1);
  openSheet(`${title}?`, [...noteLines(notes), html('p', {}, CONSEQUENCES[verb])],
    [checkedChoice(title, previewed, { preview: () => ask('preview_command', { verb, robots }),
      askAgain: (now) => askToMove(verb, robots, now), give: (seen) => order(verb, { robots }, seen) })],
    { setsOff: true, isDangerous: hasUrgent(notes) });
}

/**
 * An order to all always asks first. One to a single robot asks if the planner would warn of it.
 * @param {MovingVerb} verb
 * @param {string[]} robots One name, or none for all.
 */
export async function move(verb, robots) {
  const seen = link.frame?.at;
  const previewed = await ask('preview_command', { verb, robots });
  if (previewed.success && (!robots.length || warns(previewed))) askToMove(verb, robots, previewed);
  else if (robots.length) await order(verb, { robots }, seen);  // If it is refused, the timeline has that too.
  else showAnswer(previewed);
}

/** @param {string[]} robots One name, or none for all. */
export function askToAbort(robots) {
  const title = `Abort ${robots[0] ?? 'all'}`;
  openSheet(`${title}?`, [html('p', {}, 'A robot stops where it is, and its trail ends. This is not an emergency stop.')],
    [[title, () => stop('abort', robots)]], { worksOffline: true });
}

/** @param {string} name */
export function askToDeclareLost(name) {
  openSheet(`Declare ${name} lost?`, [html('p', {}, 'It is told to stop, and is left out of every plan until it is brought back.')],
    [[`Declare ${name} lost`, () => order('declare_lost', { robots: [name] })]]);
}

/**
 * A recharge may follow a reload while the question is open, and the answer must not end that too.
 * @param {Robot} robot
 */
export function askToConfirmSwap(robot) {
  const name = robot.robot;
  const [what, full] = activityOf(robot) === 'reloading' ? ['reload', 'load'] : ['battery swap', 'battery'];
  const confirm = async () => {
    const now = live.robots.find((each) => each.robot === name);
    if (now && activityOf(now) === activityOf(robot) && now.sortie === robot.sortie) return order('swapped', { robots: [name] });
    withdrawSheet(`that ${what} has ended`);
    return { success: false };
  };
  openSheet(`Is the ${what} of ${name} done?`, [html('p', {}, `${name} then counts on a full ${full}, and may set off at once. Stand clear of it.`)],
    [[`The ${what} is done`, confirm]], { setsOff: true });
}

export const sendableRobots = () => live.robots.filter(({ state }) => state !== 'lost').map(({ robot }) => robot);

/**
 * @param {number} node
 * @param {string} name
 * @param {Answer | null} previewed Null until a robot is chosen.
 */
function showWay(node, name, previewed) {
  const fields = { robot: name, node: panel.site.nodes[node].id };
  const menu = menuField('Robot', 'robot', [['', 'choose one'],
    ...sendableRobots().map((robot) => /** @type {[string, string]} */ ([robot, robot]))], name);
  menu.onchange = ({ target }) => askToSend(node, /** @type {HTMLSelectElement} */ (target).value);
  const title = `Send ${name || 'a robot'} to ${placeName(fields.node)}?`;
  const tool = (/** @type {Point} */ point) => askToSend(nodeAt(point), name);
  if (!previewed?.success) {
    openSheet(title, [menu, previewed ? html('p', { class: 'said urgent' }, previewed.message) :
      html('p', {}, 'Choose a robot, to see its way and its risk.')], [], { tool });
    return;
  }
  const { notes, trails } = previewed;
  openSheet(title, [menu, ...noteLines(notes)],
    [checkedChoice(`Send ${name}`, previewed, { preview: () => ask('preview_goto', fields),
      askAgain: (now) => showWay(node, name, now), give: (seen) => order('goto', fields, seen) })],
    { setsOff: true, isDangerous: hasUrgent(notes), reviewed: { id: '', trails, changes: null }, tool });
}

/**
 * It shows the way and its risk first, and never puts one robot in the place of another.
 * @param {number} node
 */
export async function askToSend(node, name = view.robot) {
  panel.select([node, node]);
  showWay(node, name, name ? await ask('preview_goto', { robot: name, node: panel.site.nodes[node].id }) : null);
}
