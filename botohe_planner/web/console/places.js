// The orders on the card of a place, and adding a target.
/** @import { Place, Point } from '../shared/site.js' */
import { html } from '../shared/elements.js';
import { positionInWords } from '../shared/positions.js';
import { askToMarkArea } from './areas.js';
import { askToSend, sendableRobots } from './commands.js';
import { live } from './feed.js';
import { groundAt, panel, placeName } from './ground.js';
import { order, orderButton } from './orders.js';
import { field, menuField, openSheet, REQUIRED_NAME, REQUIRED_NUMBER, typed } from './sheet.js';
import { changeView, view } from './view.js';

/**
 * @param {string} stem
 * @param {(name: string) => boolean} isTaken
 */
function freeName(stem, isTaken) {
  let number = 1;
  while (isTaken(`${stem}_${number}`)) number++;
  return `${stem}_${number}`;
}

/** @param {string} start */
function askToAddRobot(start) {
  const names = live.robots.map(({ robot }) => robot);
  openSheet(`Add a robot at ${placeName(start)}`, [field('Name', 'name', freeName('spare', (name) => names.includes(name)), REQUIRED_NAME),
    menuField('Like', 'like', [...names.map((name) => /** @type {[string, string]} */ ([name, name])), ['', 'no other']])],
  [['Add', ({ name, like }) => order('add_robot', { name, start, like })]]);
}

/** @param {Point} point */
export function askToAddTarget(point) {
  const { site } = panel;
  const ground = groundAt(point);
  openSheet(`Add a target at ${positionInWords(site, ground)}`, [
    field('Name', 'name', typed('name') ?? freeName('target', (name) => site.numbers.has(name)), REQUIRED_NAME),
    field('Reward', 'reward', typed('reward') ?? (site.rewardRange[1] || 1), REQUIRED_NUMBER),
    html('p', {}, `It is joined to ${site.isOpenGround ? 'the places in sight of it by straight legs' : 'the nearest arc by a straight way'}. Tap again to move it.`)],
  [['Add', ({ name, reward }) => order('add_target', { ...ground, name, reward: Number(reward) })]], { tool: askToAddTarget });
  changeView({ area: { ...point, radius: 0 } });
}

/** @param {string} node */
function askToRemoveTarget(node) {
  openSheet(`Remove ${node}?`, [html('p', {}, 'The target and the way to it are taken off the map.')],
    [['Remove', () => order('update_map', { node, remove: true })]]);
}

/** @param {Place} step */
export const isClosed = (step) => Boolean(live.mission?.closed_arcs.some(
  (ends) => step.every((node) => ends.includes(panel.site.nodes[node].id))));

/** @param {Place} place */
export function ordersAt([from, to]) {
  const { nodes, hasPositions } = panel.site;
  const [source, target] = [nodes[from].id, nodes[to].id];
  if (from !== to) {
    return [
      ...orderButton('Close this arc', () => order('update_map', { source, target, close: true }), { enabled: !isClosed([from, to]) }),
      ...orderButton('Reopen', () => order('update_map', { source, target, reopen: true }), { enabled: isClosed([from, to]) })];
  }
  return [
    ...orderButton(`Send ${view.robot || 'a robot'} here`, () => askToSend(from), { enabled: !view.robot || sendableRobots().includes(view.robot) }),
    ...orderButton('Add a robot', () => askToAddRobot(source)),
    ...hasPositions ? orderButton('Close around', () => askToMarkArea(nodes[from])) : [],
    ...live.mission?.added_targets.includes(source) ? orderButton('Remove', () => askToRemoveTarget(source)) : []];
}
