// The tab on which a plan or a proposal is chosen.
/** @import { Changes, Front, Previewed } from './feed.js' */
/** @import { Plan } from '../shared/plans.js' */
import { PlanDetails } from '../shared/details.js';
import { button, byId, html, patch, table, when } from '../shared/elements.js';
import { amount, percent, signed, some } from '../shared/figures.js';
import { FrontPanel } from '../shared/front_panel.js';
import { readPlans } from '../shared/plans.js';
import { chooseByRule, choosePlan, chosenId, replacedPlan } from './choice.js';
import { steady } from './decimals.js';
import { isUnderWay, live, proposal } from './feed.js';
import { panel } from './ground.js';
import { orderButton } from './orders.js';
import { leavesOutDelivered, showPast } from './past.js';
import { endOf } from './reserves.js';
import { replacedInWords, review } from './review.js';
import { robotName } from './robots.js';
import { mayCommand } from './view.js';

const LEAST_DOSE_PRICE = 0.0005;

/** @type {Plan | null} The plan whose times and risks have come. */
let described = null;
/** @type {Plan | null} */
let tabled = null;
/** @type {string | null} */
let pointed = null;

const details = new PlanDetails(byId('details'), panel);

/** @type {FrontPanel} */
export const frontPanel = new FrontPanel(byId('front-panel'), {
  isShared: true,
  tools: [button('Suggested', () => live.front && choosePlan(live.front.knee), { id: 'suggested', title: 'The knee of this front' })],
  choose: (id) => mayCommand && choosePlan(id),
  chooseByRule: async (rule) => {
    const { success, message } = await chooseByRule(rule);
    frontPanel.complain(success ? '' : `${message.replace(/\.$/, '')}.`);
  },
  point: (id) => {
    pointed = id;
    markChoice();
  } });

function markChoice() {
  const { previewed } = live;
  const chosen = chosenId();
  // A newer front may lack the chosen plan.
  const isOfSurvivors = live.front?.axis.kind === 'kept' && !live.front.hasValues;
  const chosenAt = previewed && previewed.id === chosen ? { reward: previewed.reward, safety: isOfSurvivors ? previewed.survivors : undefined } : undefined;
  frontPanel.mark({ chosen, chosenAt, pointed });
}

export function readDetails() {
  described = live.details && readPlans(live.details)[0];
}

/** The previewed plan with its times and risks, once they have come. */
export const detailedPlan = () => (!isUnderWay() && described?.id === live.previewed?.id ? described : null);

export function showFront() {
  const { front } = live;
  byId('front-panel').hidden = !front;
  if (front) frontPanel.setFront({ ...front, rewardTitle: front.isProposal ? 'expected reward still to come' : 'expected reward' });
}

/**
 * @param {string} name
 * @param {number} now
 * @param {number} then
 */
function changeRow(name, now, then) {
  const write = (/** @type {number} */ value) => steady(value, Math.max(now, then));
  return [name, write(now), write(then), signed(then - now, write)];
}

/**
 * This stands over the chart, so it keeps its height from one proposal to the next.
 * @param {Changes} changes
 */
function changesInBrief(changes) {
  const total = (/** @type {'survival' | 'survival_now'} */ key) => changes.robots.reduce((sum, robot) => sum + robot[key], 0);
  const targets = (/** @type {string} */ verb, /** @type {string[]} */ ids) =>
    html('p', { title: ids.join(', ') }, html('strong', {}, verb), ` ${some(ids, 3) || 'no target'}`);
  return html('div', { id: 'changes' },
    table('proposal', ['forecast', 'carry on', 'proposal', 'change'], [
      changeRow('Reward', changes.reward_now, changes.reward), changeRow('Survivors', total('survival_now'), total('survival'))]),
    targets('Gains', changes.targets_added), targets('Drops', changes.targets_dropped));
}

/** @param {Changes} changes */
function changesByRobot({ robots, dose_price: dosePrice }) {
  const recharging = new Set(live.robots.filter((robot) => robot.charge_left !== null).map(({ robot }) => robot));
  const crossing = robots.filter((robot) => robot.crosses_loss).map(({ robot }) => robot);
  return [
    table('survivals', ['gets home', 'carry on', 'proposal', 'change'], robots.map(
      ({ robot, survival_now: now, survival }) => [robotName(robot), percent(now), percent(survival), signed(survival - now, percent)])),
    ...when(crossing.length, html('p', { class: 'short' }, `Passes where a robot was lost: ${some(crossing)}`)),
    ...when(Math.abs(dosePrice) >= LEAST_DOSE_PRICE, html('p', {}, `The price of the dose, as value lost: ${signed(dosePrice)}`)),
    ...robots.flatMap(({ robot, budget }) => (budget ?
      [html('p', { class: 'hint' }, `Forecast for ${robot}: ${endOf(budget, recharging.has(robot)).map(({ text }) => text).join(', ')}`)] : []))];
}

/** @param {Front} front */
function frontInWords({ plans, isProposal, isFinished }) {
  const count = `${plans.length} plan${plans.length > 1 ? 's' : ''}`;
  if (isProposal) return `${count} from where the robots are${isFinished ? '' : ', and searching…'}`;
  if (isUnderWay()) return `${count} from the start. New ones follow a loss, or a change of the map or the team.`;
  return `${count}${isFinished ? '' : ', and searching…'}`;
}

/** @param {Previewed} plan */
function previewInWords({ id, reward, survivors }) {
  if (isUnderWay() && id === live.mission?.plan_id) return `The robots have ${id}.`;
  if (isUnderWay() && live.front?.isProposal) return `${id} no longer fits where the robots are. Choose another.`;
  return `${id}: expected reward ${amount(reward)}, expected survivors ${amount(survivors)}.`;
}

function searchInWords() {
  if (live.site && !panel.site.targets.length && !leavesOutDelivered()) return 'This map has no target, so no plan sends a robot. Add one.';
  return live.front ? frontInWords(live.front) : live.mission?.planner.message ?? '';
}

function dispatchableId() {
  const id = chosenId();
  const isFlown = isUnderWay() && id === live.mission?.plan_id && !proposal();
  return live.previewed && !isFlown ? id : undefined;
}

/** @param {string | undefined} id */
const isFromEarlierSearch = (id) => Boolean(id && live.front?.isProposal && !live.front.plans.some((plan) => plan.id === id));

function reviewTheChoice() {
  // A tap does not always take the focus from a field, whose number counts only then.
  byId('review').focus();
  const id = dispatchableId();
  if (id) review(id);
}

export function showPlan() {
  const { previewed } = live;
  const [plan, changes, replaced, id] = [detailedPlan(), proposal(), replacedPlan(), dispatchableId()];
  showPast();
  patch(byId('search'), [searchInWords()]);
  byId('search').classList.toggle('loud', live.mission?.planner.state !== 'ready');
  markChoice();
  patch(byId('plan-summary'), changes ? [changesInBrief(changes)] : []);
  patch(byId('plan-notes'), changes ? changesByRobot(changes) : previewed && !plan ? [html('p', {}, previewInWords(previewed))] : []);
  byId('details').hidden = !plan;
  if (plan && plan !== tabled) {
    tabled = plan;
    details.show(plan);
  }
  patch(byId('plan-orders'), [
    html('p', { id: 'earlier', class: 'hint', hidden: !isFromEarlierSearch(id) }, `${id} is from an earlier search, and stays chosen.`),
    html('p', { id: 'replaced', class: 'said warning', role: 'status', hidden: !(replaced && id) }, replaced ? replacedInWords(replaced) : ''),
    ...orderButton(id ? `Review and dispatch ${id}…` : 'No plan to dispatch', reviewTheChoice, { enabled: Boolean(id), id: 'review', class: 'primary' })]);
}
