// The tables on one plan: its figures, risks, routes, targets and times.
import { budgetNames, BUDGETS, sortieColumns, usageCell, usageOf } from './budgets.js';
import { button, fill, html, patch, table, titledTable, when } from './elements.js';
import { amount, percent, plain, signed, some } from './figures.js';
import { nodesOfSortie } from './plans.js';
import { hazardTables, sensitivityTables } from './what_if.js';

/** @import { Child } from './elements.js' */
/** @import { Format } from './figures.js' */
/** @import { MapPanel } from './map_panel.js' */
/** @import { Plan, Trail } from './plans.js' */
/** @typedef {[name: string, measure: (plan: Plan) => number, format: Format]} Figure */

// Longer lists are cut short, until the reader asks for the rest.
const MOST_ROWS = 15;
const MOST_ROUTE_NODES = 40;
const MOST_STOPS = 60;
const MOST_SORTIE_ROUTES = 4;
// More than these have no room on a narrow screen.
const MOST_BUDGET_COLUMNS = 3;

/**
 * A figure, over how it differs from that of another plan.
 * @param {Child} figure
 * @param {number} change
 * @param {Format} format
 */
const withChange = (figure, change, format) =>
  html('div', {}, figure, html('div', { class: 'change' }, Math.abs(change) < 1e-12 ? 'same' : signed(change, format)));

export class PlanDetails {
  /**
   * @param {HTMLElement} element
   * @param {MapPanel} mapPanel Names of places lead to its map.
   */
  constructor(element, mapPanel) {
    this.element = element;
    this.mapPanel = mapPanel;
    /** @type {Set<string>} */
    this.unfolded = new Set();
    this.again = () => {};
    element.addEventListener('keydown', (event) => this.moveFocus(event));
  }

  get site() {
    return this.mapPanel.site;
  }

  /**
   * @param {Plan} plan
   * @param {Plan | null} other A plan to compare it with.
   * @param {string} only The name of the one robot to list.
   */
  show(plan, other = null, only = '') {
    this.again = () => this.show(plan, other, only);
    /** @type {(title: string, kind: string, ...content: Child[]) => HTMLElement} */
    const section = (title, kind, ...content) => html('section', { class: kind }, html('h2', {}, title), ...content);
    const { hasRisk, timed } = plan.front;
    const hazards = hazardTables(plan, (name, nodes) => this.links(`hazard ${name}`, nodes, ', '));
    const cases = sensitivityTables(plan);
    const hasSorties = plan.trailsOf(only).some(({ sorties }) => sorties.length);
    const sections = [
      ...when(plan.warnings.length, section('Flying robots come close', 'whole plan-warnings', ...plan.warnings.map((text) => html('p', {}, text)))),
      section('The plan', hasRisk ? '' : 'wide', this.numbers(plan, other), ...other ? [this.differences(plan, other)] : []),
      ...hasRisk ? [section('Robots that come back', '', this.distribution(plan, other)),
        section('Where robots are lost', 'losses', this.risks(plan))] : [],
      ...when(hazards.length, section('Shared hazards', 'wide', ...hazards)),
      ...when(cases.length, section('If the map is wrong', hazards.length || !hasRisk ? 'wide' : 'whole', html('div', { class: 'side-by-side' }, ...cases))),
      section('Trails', 'wide first', this.robots(plan, other), this.routes(plan, only)),
      section('Targets', 'wide', this.targets(plan)),
      ...hasSorties ? [section('Sorties', 'whole', this.sorties(plan, only))] : [],
      ...timed ? [section('Timetable', 'whole', this.timetable(plan, only))] : []];
    sections.flatMap((each) => [...each.querySelectorAll('button')]).forEach((link, index) => { link.tabIndex = index ? -1 : 0; });
    patch(this.element, sections);
  }

  /**
   * There may be hundreds of links, so Tab stops at the first, and Up and Down go among them.
   * @param {KeyboardEvent} event
   */
  moveFocus(event) {
    const by = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const links = [...this.element.querySelectorAll('button')];
    const from = links.findIndex((link) => link === event.target);
    if (!by || from < 0) return;
    event.preventDefault();
    links[from + by]?.focus();
  }

  /**
   * The first items of a list, and the button that gives the rest if there is one.
   * @template T
   * @param {string} key
   * @param {T[]} items
   * @param {number} most
   * @returns {[T[], HTMLElement[]]}
   */
  folded(key, items, most) {
    if (items.length <= most || this.unfolded.has(key)) return [items, []];
    return [items.slice(0, most), [button(`and ${items.length - most} more`, () => {
      this.unfolded.add(key);
      this.again();
    }, { class: 'link more' })]];
  }

  /**
   * @param {string} key
   * @param {number[]} nodes
   * @param {string} between
   * @param {Set<number>} emphasised
   */
  links(key, nodes, between, emphasised = new Set()) {
    const [listed, more] = this.folded(key, nodes, MOST_ROUTE_NODES);
    return [...listed.flatMap((node, index) => [index ? between : '',
      fill(this.mapPanel.link([node, node]), { class: emphasised.has(node) ? 'link strong' : 'link' })]), ' ', ...more];
  }

  /**
   * @param {Plan} plan
   * @param {Plan | null} other
   */
  numbers(plan, other) {
    const { hasValues, totalValue, hasRisk, dosed } = plan.front;
    /** @type {Figure[]} */
    const risks = [
      ['Expected survivors', (each) => each.survivors, amount],
      ['All come back', (each) => each.allReturn, percent],
      ['All that are sent are lost', (each) => each.allLost, percent],
      ['Reward, 5th percentile', (each) => each.spread.p5, amount],
      ['Reward, median', (each) => each.spread.p50, amount],
      ['Reward, 95th percentile', (each) => each.spread.p95, amount],
      ['Reward, worst tenth', (each) => each.spread.worst_tenth_mean, amount]];
    if (hasValues) risks.unshift([`Expected value kept, of ${plain(totalValue)}`, (each) => each.kept, amount]);
    /** @type {Figure[]} */
    const measures = [['Expected reward', (each) => each.reward, amount], ...hasRisk ? risks : [],
      [`Targets collected, of ${plan.visits.size + plan.omissions.size}`, (each) => each.visits.size, String]];
    if (dosed) measures.push(["The team's dose", (each) => each.dose, amount]);
    for (const [node] of plan.required) {
      measures.push([`Reaches ${this.site.nodes[node].id}`, (each) => new Map(each.required).get(node) ?? 0, percent]);
    }
    return table('numbers', other ? [`${plan.id} against ${other.id}`, 'this', 'that', 'change'] : ['', plan.id],
      measures.map(([name, measure, format]) => [name, format(measure(plan)),
        ...other ? [format(measure(other)), signed(measure(plan) - measure(other), format)] : []]));
  }

  /**
   * @param {Plan} plan
   * @param {Plan} other
   */
  differences(plan, other) {
    const lists = Object.entries({ Gains: plan.targetsBeyond(other), Drops: other.targetsBeyond(plan) }).filter(([, nodes]) => nodes.length);
    return html('div', { id: 'differences' }, ...when(!lists.length, html('p', {}, 'Both collect the same targets.')),
      ...lists.map(([verb, nodes]) => html('p', {}, `${verb} `, ...this.links(verb, nodes, ', '))));
  }

  /**
   * @param {Plan} plan
   * @param {Plan | null} other
   */
  distribution(plan, other) {
    const plans = [plan, ...when(other, other)];
    const counts = [...plan.distribution.keys()].reverse().filter(
      (count) => plan.trails.length <= 8 || plans.some((each) => each.distribution[count] >= 0.0005));
    return table('distribution', ['robots', '', ...other ? ['this', 'that'] : ['chance']], counts.map((count) => [
      count, html('div', { class: 'share', style: `width: ${100 * plan.distribution[count]}%` }),
      ...plans.map((each) => percent(each.distribution[count]))]));
  }

  /** @param {Plan} plan */
  risks(plan) {
    const { hasValues, timed } = plan.front;
    const kind = timed ? 'place' : 'arc';
    return table('risks', [plan.risks.length ? kind : 'nowhere', 'robots lost', ...when(hasValues, 'value lost')],
      plan.risks.map(([from, to, lost, value], rank) => [
        this.mapPanel.link([from, to], `${rank + 1}. ${from === to ? 'work at ' : ''}${this.site.nameOf([from, to])}`),
        amount(lost), ...when(hasValues, amount(value))]));
  }

  /**
   * @param {Plan} plan
   * @param {Plan | null} other
   */
  robots(plan, other) {
    const { hasValues } = plan.front;
    const names = budgetNames([...plan.trails, ...other?.trails ?? []]);
    const head = ['robot', ...when(hasValues, 'value'), ...names.map((name) => BUDGETS[name].title), 'survival'];
    /** @type {(trail: Trail, before?: Trail) => Child[]} */
    const cells = (trail, before) => [
      ...names.map((name, column) => {
        const [usage, was] = [usageOf(trail, name), before && usageOf(before, name)];
        if (!usage) return '';
        const stays = column ? '' : 'stays';
        const figure = trail.idle ? stays : usageCell(usage);
        return was ? withChange(figure, usage.value - was.value, BUDGETS[name].format) : figure;
      }),
      before ? withChange(percent(trail.survival), trail.survival - before.survival, percent) : percent(trail.survival)];
    return html('div', { class: names.length > MOST_BUDGET_COLUMNS && 'flowing' },
      ...when(other, html('p', { class: 'hint' }, `Under each figure is its change from ${other?.id}.`)),
      titledTable('robots', head, plan.trails.map((trail, robot) => [
        this.site.robotName(trail.name), ...when(hasValues, plain(trail.value)), ...cells(trail, other?.trails[robot])])));
  }

  /**
   * @param {Plan} plan
   * @param {string} only
   */
  routes(plan, only) {
    const [trails, more] = this.folded('routes', plan.trailsOf(only).filter(({ idle }) => !idle), MOST_ROWS);
    /** @param {Trail} trail */
    const lines = (trail) => {
      const { name, nodes, findings, sorties } = trail;
      /** @type {(key: string, title: string, passed: number[], worked: number[]) => HTMLElement} */
      const line = (key, title, passed, worked) => html('p', {}, this.site.robotName(name), `${title}: `,
        ...this.links(key, passed.filter((node) => !this.site.nodes[node].corner), ' → ', new Set(worked)));
      if (sorties.length < 2) return [line(`route ${name}`, '', nodes, findings.map(([node]) => node))];
      const [listed, later] = this.folded(`routes ${name}`, sorties, MOST_SORTIE_ROUTES);
      return [...listed.map((sortie, index) =>
        line(`route ${index} ${name}`, `, sortie ${index + 1}`, nodesOfSortie(trail, sortie), sortie.worked)), ...later];
    };
    return html('div', { id: 'routes' }, ...trails.flatMap(lines), ...more);
  }

  /**
   * @param {Plan} plan
   * @param {string} only
   */
  sorties(plan, only) {
    const columns = sortieColumns(plan.front);
    const [trails, more] = this.folded('sorties', plan.trailsOf(only), MOST_ROWS);
    const rows = trails.flatMap(({ name, nodes, sorties }) => {
      const [listed, later] = this.folded(`sorties ${name}`, sorties, MOST_ROWS);
      return [...listed.map((sortie, index) => [index ? '' : this.site.robotName(name), `${index + 1} of ${sorties.length}`,
        ...columns.map(([, cell]) => cell(sortie)),
        html('span', {}, `${sortie.then} at `, this.mapPanel.link([nodes[sortie.last], nodes[sortie.last]]))]),
      ...later.map((link) => ['', '', ...columns.map(() => ''), link])];
    });
    const hints = [...when(plan.front.hasCharging, 'The charge used is all since the last recharge, with any reload at the end of the sortie.'),
      ...when(plan.front.hasCargo, 'The load used is out of what was on board.')];
    return html('div', { class: 'flowing' }, ...when(hints.length, html('p', { class: 'hint' }, hints.join(' '))),
      titledTable('sorties', ['robot', 'sortie', ...columns.map(([title]) => title), 'then'], rows), ...more);
  }

  /** @param {Plan} plan */
  targets(plan) {
    const { nodes, targets } = this.site;
    const richest = [...targets].sort((one, other) => nodes[other].reward - nodes[one].reward);
    /**
     * @template T
     * @param {string} id
     * @param {string[]} head
     * @param {Map<number, T>} members
     * @param {(member: T) => Child[]} cells
     */
    const list = (id, head, members, cells) => {
      const [listed, more] = this.folded(id, richest.filter((node) => members.has(node)), MOST_ROWS);
      return [...when(listed.length, table(id, head, listed.map(
        (node) => [this.mapPanel.link([node, node]), plain(nodes[node].reward), ...cells(/** @type {T} */ (members.get(node)))]))), ...more];
    };
    return html('div', {},
      ...list('visits', ['collected', 'reward', 'chance', 'by'], plan.visits, ({ chance, robots }) => [percent(chance), some(robots)]),
      ...list('left-out', ['left out', 'reward', 'why'], plan.omissions, (why) => [why]));
  }

  /**
   * @param {Plan} plan
   * @param {string} only
   */
  timetable(plan, only) {
    const { dosed, hasCharging, hasCargo } = plan.front;
    const hasSorties = plan.trails.some(({ sorties }) => sorties.length > 1);
    const head = ['robot', ...when(hasSorties, 'sortie'), 'arrives', ...when(dosed, 'total dose on leaving'),
      ...when(hasCharging, 'battery'), ...when(hasCargo, 'load'), 'at', ''];
    const [trails, more] = this.folded('timetable', plan.trailsOf(only), MOST_ROWS);
    const rows = trails.filter(({ idle }) => !idle).flatMap((trail) => {
      const [stops, later] = this.folded(`stops ${trail.name}`, trail.stops, MOST_STOPS);
      return [...stops.map((stop) => plan.stopOf(trail, stop)).map(({ node, sortie, arrival, dose, battery, load, doing }, row, all) => [
        row ? '' : this.site.robotName(trail.name), ...when(hasSorties, sortie === all[row - 1]?.sortie ? '' : sortie), arrival,
        ...when(dosed, dose), ...when(hasCharging, battery), ...when(hasCargo, load), this.mapPanel.link([node, node]), doing]),
      ...later.map((link) => [...head.slice(2).map(() => ''), link, ''])];
    });
    const hints = [...when(dosed, "A dose is the robot's total when it leaves the place, with the work there."),
      ...when(hasCharging, 'The battery is what is left before any recharge there.'), ...when(hasCargo, 'The load is what the robot leaves with.')];
    return html('div', { class: (hasCharging || hasCargo) && 'flowing' },
      ...when(hints.length, html('p', { class: 'hint' }, hints.join(' '))), titledTable('timetable', head, rows), ...more);
  }
}
