// The tables on a plan's shared hazards, and on a map whose risks or dose rates are wrong.
import { fill, html, table, when } from './elements.js';
import { amount, percent, plain, some } from './figures.js';

/** @import { Child } from './elements.js' */
/** @import { Figures, FrontData, Plan } from './plans.js' */

const CASES = ['a third', 'as mapped', 'three times'];

/** @type {(head: Child[], rows: Child[][], kind: string) => HTMLElement} */
const casesTable = (head, rows, kind) => fill(table(false, head, rows), { class: `cases ${kind}` });

/** @param {FrontData} front */
const titlesOf = ({ hasValues }) => ['reward', ...when(hasValues, 'value kept'), 'survivors', 'all come back', 'all sent are lost'];

/**
 * @param {FrontData} front
 * @param {Figures} figures
 */
const cellsOf = ({ hasValues }, [reward, kept, survivors, allReturn, allLost]) =>
  [amount(reward), ...when(hasValues, amount(kept)), amount(survivors), percent(allReturn), percent(allLost)];

/**
 * Who depends on each hazard, and the plan's figures with and without it.
 * @param {Plan} plan
 * @param {(hazard: string, nodes: number[]) => Child[]} named Writes some targets.
 */
export function hazardTables({ front, hazards }, named) {
  const avoided = hazards.filter(({ robots }) => !robots.length).map(({ name }) => name);
  return [
    ...hazards.filter(({ robots }) => robots.length).map(({ name, chance, survival, robots, targets, ifStrikes, ifNot }) =>
      html('div', { class: 'dependence together', 'data-hazard': name },
        html('p', {}, html('strong', {}, name), ` strikes with ${percent(chance)}`,
          survival ? `, and a crossing is then survived with ${percent(survival)}` : '',
          `. Crossed by ${some(robots, 12)}. At stake: `, ...targets.length ? named(name, targets) : ['no target']),
        casesTable(['', ...titlesOf(front)], [['if it strikes', ...cellsOf(front, ifStrikes)], ['if not', ...cellsOf(front, ifNot)]], 'by-draw'))),
    ...when(avoided.length, html('p', {}, `No robot crosses ${avoided.join(', ')}.`))];
}

/**
 * There are none if the plan runs no risk and takes no dose.
 * @param {Plan} plan
 */
export function sensitivityTables({ front, sensitivity: { risk, dose, headroom }, allReturn }) {
  const hasFloors = front.team.some(({ leastSurvival }) => leastSurvival);
  /** @param {string[]} robots */
  const breakers = (robots) => (robots.length ? html('strong', { class: 'breaks' }, some(robots)) : 'nobody');
  const risks = casesTable(['every risk', ...titlesOf(front), ...when(hasFloors, 'below its least survival')], risk.map(
    ({ figures, robots }, index) => [CASES[index], ...cellsOf(front, figures), ...when(hasFloors, breakers(robots))]), 'by-risk');
  const doses = casesTable(['every dose rate', "team's dose", 'highest', ...when(headroom !== null, 'over its budget')], dose.map(
    ({ team, highest, robots }, index) => [CASES[index], team, highest, ...when(headroom !== null, breakers(robots))]), 'by-dose');
  const hints = headroom === null ? [] : [html('p', { class: 'hint' }, `The first dose budget breaks at ${plain(+headroom.toPrecision(3))} times the map's rates.`)];
  return [...when(allReturn < 1, risks), ...when(dose.length, html('div', {}, doses, ...hints))];
}
