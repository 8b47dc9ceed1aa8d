// The tables on one plan: its figures, risks, routes and targets.

// Longer lists are cut short, until the reader asks for the rest.
const MOST_ROWS = 15;
const MOST_ROUTE_NODES = 40;

class PlanDetails {
  // Names of places lead to the map of `mapPanel`.
  constructor(element, mapPanel) {
    Object.assign(this, { element, mapPanel, unfolded: new Set() });
  }

  get site() {
    return this.mapPanel.site;
  }

  // `other` is a plan to compare it with, and `only` the name of the one robot to list.
  show(plan, other = null, only = '') {
    this.again = () => this.show(plan, other, only);
    const section = (title, kind, ...content) => html('section', { class: kind }, html('h2', {}, title), ...content);
    patch(this.element, [
      section('The plan', '', this.numbers(plan, other), ...when(other, other && this.differences(plan, other))),
      section('Robots that come back', '', this.distribution(plan, other)),
      section('Where robots are lost', '', this.risks(plan)),
      section('Trails', 'wide', this.robots(plan), this.routes(plan, only)),
      section('Targets', 'wide', this.targets(plan)),
      ...when(plan.front.timed, section('Timetable', 'whole', this.timetable(plan, only)))]);
  }

  // The first items of a list, and the button that gives the rest if there is one.
  folded(key, items, most) {
    if (items.length <= most || this.unfolded.has(key)) return [items, []];
    return [items.slice(0, most), [button(`and ${items.length - most} more`, () => {
      this.unfolded.add(key);
      this.again();
    }, { class: 'link more' })]];
  }

  links(key, nodes, between, emphasised = new Set()) {
    const [listed, more] = this.folded(key, nodes, MOST_ROUTE_NODES);
    return [...listed.flatMap((node, index) => [index ? between : '',
      fill(this.mapPanel.link([node, node]), { class: emphasised.has(node) ? 'link strong' : 'link' })]), ' ', ...more];
  }

  numbers(plan, other) {
    const { hasValues, totalValue } = plan.front;
    const measures = [
      ['Expected reward', (each) => each.reward, amount],
      ...when(hasValues, [`Expected value kept, of ${plain(totalValue)}`, (each) => each.kept, amount]),
      ['Expected survivors', (each) => each.survivors, amount],
      ['All come back', (each) => each.allReturn, percent],
      ['None comes back', (each) => each.distribution[0], percent],
      ['Reward, 5th percentile', (each) => each.spread.p5, amount],
      ['Reward, median', (each) => each.spread.p50, amount],
      ['Reward, 95th percentile', (each) => each.spread.p95, amount],
      ['Reward, worst tenth', (each) => each.spread.worst_tenth_mean, amount],
      [`Targets collected, of ${this.site.targets.length}`, (each) => each.visits.size, String],
      ...plan.required.map(([node]) => [
        `Reaches ${this.site.nodes[node].id}`, (each) => new Map(each.required).get(node), percent])];
    return table('numbers', other ? [`${plan.id} against ${other.id}`, 'this', 'that', 'change'] : ['', plan.id],
      measures.map(([name, measure, format]) => [name, format(measure(plan)),
        ...other ? [format(measure(other)), signed(measure(plan) - measure(other), format)] : []]));
  }

  differences(plan, other) {
    const lists = [['Gains', plan.targetsBeyond(other)], ['Drops', other.targetsBeyond(plan)]].filter(([, nodes]) => nodes.length);
    return html('div', { id: 'differences' }, ...when(!lists.length, html('p', {}, 'Both collect the same targets.')),
      ...lists.map(([verb, nodes]) => html('p', {}, `${verb} `, ...this.links(verb, nodes, ', '))));
  }

  distribution(plan, other) {
    const plans = [plan, ...when(other, other)];
    const counts = [...plan.distribution.keys()].reverse().filter(
      (count) => plan.trails.length <= 8 || plans.some((each) => each.distribution[count] >= 0.0005));
    return table('distribution', ['robots', '', ...other ? ['this', 'that'] : ['chance']], counts.map((count) => [
      count, html('div', { class: 'share', style: `width: ${100 * plan.distribution[count]}%` }),
      ...plans.map((each) => percent(each.distribution[count]))]));
  }

  risks(plan) {
    const { hasValues, timed } = plan.front;
    const kind = timed ? 'place' : 'arc';
    return table('risks', [plan.risks.length ? kind : 'nowhere', 'robots lost', ...when(hasValues, 'value lost')],
      plan.risks.map(([from, to, lost, value], rank) => [
        this.mapPanel.link([from, to], `${rank + 1}. ${from === to ? 'work at ' : ''}${this.site.nameOf([from, to])}`),
        amount(lost), ...when(hasValues, amount(value))]));
  }

  robots(plan) {
    const { hasValues, timed, dosed } = plan.front;
    const head = ['robot', ...when(hasValues, 'value'), 'length', ...when(timed, 'duration'), ...when(dosed, 'dose'), 'survival'];
    return table('robots', head, plan.trails.map(({ name, value, idle, usages, survival }) => [
      this.site.robotName(name), ...when(hasValues, plain(value)),
      ...usages.map((usage, column) => (!idle ? gauge(...usage) : column ? '' : 'stays')), percent(survival)]));
  }

  routes(plan, only) {
    const [trails, more] = this.folded('routes', plan.trailsOf(only).filter(({ idle }) => !idle), MOST_ROWS);
    return html('div', { id: 'routes' }, ...trails.map(({ name, nodes, findings }) => html('p', {},
      this.site.robotName(name), ': ', ...this.links(`route ${name}`, nodes, ' → ', new Set(findings.map(([node]) => node))))), ...more);
  }

  targets(plan) {
    const { nodes, targets } = this.site;
    const richest = [...targets].sort((one, other) => nodes[other].reward - nodes[one].reward);
    const list = (id, head, members, cells) => {
      const [listed, more] = this.folded(id, richest.filter((node) => members.has(node)), MOST_ROWS);
      return [...when(listed.length, table(id, head, listed.map(
        (node) => [this.mapPanel.link([node, node]), plain(nodes[node].reward), ...cells(members.get(node))]))), ...more];
    };
    return html('div', {},
      ...list('visits', ['collected', 'reward', 'chance', 'by'], plan.visits, ({ chance, robots }) => [percent(chance), some(robots)]),
      ...list('left-out', ['left out', 'reward', 'why'], plan.omissions, (why) => [why]));
  }

  timetable(plan, only) {
    const { dosed } = plan.front;
    const [trails, more] = this.folded('timetable', plan.trailsOf(only), MOST_ROWS);
    return html('div', {}, table('timetable', ['robot', 'arrives', ...when(dosed, 'dose'), 'at', ''], trails.flatMap(
      ({ name, stops, moreStops }) => [
        ...stops.map(([node, time, dose, doing], row) => [
          row ? '' : this.site.robotName(name), time, ...when(dosed, dose), this.mapPanel.link([node, node]), doing]),
        ...when(moreStops, ['', '', ...when(dosed, ''), `and ${moreStops} more`, 'botohe explain --all lists them'])])), ...more);
  }
}
