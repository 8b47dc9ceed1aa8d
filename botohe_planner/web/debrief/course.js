// The mission over time, as strips: the reward, the planner's outages, and what each robot did.
import { ticks } from '../shared/chart.js';
import { fill, html, svg, when } from '../shared/elements.js';
import { amount, clock } from '../shared/figures.js';
import { lastsAt } from './times.js';

/** @import { Site } from '../shared/site.js' */
/** @import { DebriefData, Entry, Jump, Period, Robot } from './types.js' */
/** @typedef {Period & {kind: string}} Band */

/** @type {Record<string, string>} */
const MEANINGS = { moving: 'moving', working: 'at work', reloading: 'reloading', recharging: 'recharging',
  'planned-wait': 'waiting as planned', queueing: 'waiting for a charger', waiting: 'waiting at a single lane', holding: 'standing',
  blocked: 'blocked', 'shut-out': 'standing for a closed arc', silent: 'not known', lost: 'lost', unheard: 'no contact',
  outage: 'planner down' };
/** @type {Record<string, string>} The band of a wait that is not at a single lane, by its entry's code. */
const WAITS = { stands_before_closed_arc: 'shut-out', stands_on_closed_arc: 'shut-out', stands_cut_off: 'shut-out',
  waits_as_planned: 'planned-wait', waits_for_charger: 'queueing', waits_its_turn_to_recharge: 'queueing' };

/** @type {(kind: string, entries: Entry[]) => Band[]} */
const bandsOfEntries = (kind, entries) => entries.map(({ seconds, until }) => ({ kind, since: seconds, until }));

/**
 * Later bands lie over earlier ones, so what is not known comes last. A span does not say what its robot waits for.
 * @param {Robot} robot
 * @param {Entry[]} stands
 * @returns {Band[]}
 */
function bandsOf({ robot, spans, silences }, stands) {
  const done = spans.map(({ seconds, activity }, index) => ({ kind: activity, since: seconds, until: spans[index + 1]?.seconds }));
  const waits = stands.filter(({ robots }) => robots?.includes(robot)).flatMap((entry) => bandsOfEntries(WAITS[entry.code], [entry]));
  /** @param {Band} band */
  const isExplained = ({ kind, since }) => kind === 'waiting' && waits.some((band) => lastsAt(band, since));
  return [...done.filter((band) => band.kind in MEANINGS && band.kind !== 'silent' && !isExplained(band)), ...waits,
    ...done.filter(({ kind }) => kind === 'silent'), ...silences.map((silence) => ({ kind: 'unheard', ...silence }))];
}

/**
 * @param {Site} site
 * @param {DebriefData} data
 * @param {Jump} jump
 */
export function courseStrips(site, { debrief: { robots, targets, timeline, seconds: length, outcome }, expectations }, jump) {
  /** @param {number} seconds */
  const share = (seconds) => 100 * Math.min(1, seconds / (length || 1));
  /** @param {Element[]} children */
  const strip = (children) => fill(html('div'), { class: 'strip', onclick: ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    jump(length * (clientX - left) / width);
  } }, children);
  /** @param {Band} band */
  const drawn = ({ kind, since, until }) => html('i', { class: kind, title: `${MEANINGS[kind]} from ${clock(since)}`,
    style: `left: ${share(since)}%; width: ${share(until ?? length) - share(since)}%` });

  let sum = 0;
  const collected = [[0, 0], ...targets.flatMap((target) => (target.delivered === null ? [] : [[target.delivered, sum += target.collected]]))];
  const top = expectations.reduce((most, [, reward]) => Math.max(most, reward), outcome.reward) || 1;
  /** @type {(kind: string, points: number[][]) => SVGElement} */
  const steps = (kind, points) => svg('path', { class: kind, d: `${points.map(([seconds, reward], index) =>
    (index ? `H${share(seconds)}V` : 'M0 ') + (100 - 100 * reward / top)).join('') || 'M0 100'}H100` });

  const stands = timeline.filter(({ code }) => code in WAITS);
  const outages = bandsOfEntries('outage', timeline.filter(({ code, seconds }) => code === 'planner_outage' && seconds < length));
  const rows = [...when(outages.length, { title: html('span', {}, 'planner'), name: '', bands: outages }),
    ...robots.map((robot) => ({ title: site.robotName(robot.robot), name: robot.robot,
      bands: bandsOf(robot, stands).filter(({ since }) => since < length) }))];
  const seen = Object.entries(MEANINGS).filter(([kind]) => rows.some(({ bands }) => bands.some((band) => band.kind === kind)));
  const unit = length > 120 ? 60 : 1;
  const mostTicks = Math.min(window.innerWidth < 600 ? 4 : 8, length);
  return [
    html('h2', {}, 'Course of the mission'),
    html('p', { class: 'hint key' }, ...[['collected', 'reward collected'], ['expected', 'forecast for the end'], ...seen].map(
      ([kind, text]) => html('span', {}, html('i', { class: kind }), text))),
    html('div', { class: 'row rewards' }, html('div', {}, html('span', {}, amount(top)), html('span', {}, '0')),
      strip([svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' }, steps('expected', expectations), steps('collected', collected))])),
    ...rows.map(({ title, name, bands }) => html('div', { class: 'row', 'data-robot': name || false }, title, strip(bands.map(drawn)))),
    html('div', { class: 'row axis' }, html('span'), strip(ticks(0, length / unit, mostTicks).map(
      (tick) => html('small', { style: `left: ${share(unit * tick)}%` }, clock(Math.round(unit * tick))))))];
}
