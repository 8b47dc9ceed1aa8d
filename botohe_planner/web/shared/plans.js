// The plans that web/plans.py describes, and how the map shows one.

class Plan {
  constructor(described, front) {
    Object.assign(this, described);
    this.front = front;
    this.trails = described.trails.map((number, robot) => ({ ...front.trails[number], ...front.team[robot] }));
  }

  // For each target that is worked: the robots that do it, and the chance that it counts.
  get visits() {
    if (!this.knownVisits) {
      this.knownVisits = new Map();
      for (const { name, findings } of this.trails) {
        for (const [node, miss] of findings) {
          const visit = this.knownVisits.get(node) ?? { robots: [], miss: 1 };
          this.knownVisits.set(node, { robots: [...visit.robots, name], miss: visit.miss * miss });
        }
      }
      for (const visit of this.knownVisits.values()) visit.chance = 1 - (visit.miss && Math.max(visit.miss, 1e-9));
    }
    return this.knownVisits;
  }

  // Why each of the other targets is left out.
  get omissions() {
    return this.knownOmissions ??= new Map(this.leftOut.flatMap(
      ([reason, nodes]) => nodes.map((node) => [node, this.front.reasons[reason]])));
  }

  targetsBeyond(other) {
    return [...this.visits.keys()].filter((node) => !other.visits.has(node));
  }

  // The trail of the robot with this name, or without a name all.
  trailsOf(only) {
    return this.trails.filter(({ name }) => !only || name === only);
  }
}

const readPlans = (front) => front.plans.map((plan) => new Plan(plan, front));

// What SiteMap.show takes for a plan. `other` is one to compare it with, and `only` a robot's name.
function planDrawing(plan, other = null, only = '') {
  const isCompared = other && other !== plan;
  return {
    trails: plan.trailsOf(only),
    beneath: isCompared ? other.trailsOf(only) : [],
    standings: new Map([...plan.visits].map(
      ([node, { robots }]) => [node, !only || robots.includes(only) ? 'collected' : 'by-others'])),
    gained: isCompared ? plan.targetsBeyond(other) : [],
    dropped: isCompared ? other.targetsBeyond(plan) : [],
    badges: plan.risks,
  };
}

const planSigns = (other = null, only = '') => [
  ['collected', only ? `collected by ${only}` : 'collected'], ...when(only, ['by-others', 'by others']),
  ['open', 'left out'], ['badge', 'most losses'],
  ...other ? [['beneath', `trails of ${other.id}`], ['gained', 'gained'], ['dropped', 'dropped']] : []];

// What a plan does at a place, as lines for the map's card.
function planAt(plan, [from, to]) {
  const users = plan.trails.filter(({ nodes }) => nodes.some(
    (node, index) => node === from && (from === to || nodes[index + 1] === to))).map(({ name }) => name);
  const [visit, why] = from === to ? [plan.visits.get(from), plan.omissions.get(from)] : [];
  return [
    ...when(visit, visit && `Collected by ${some(visit.robots)}, with a chance of ${percent(visit.chance)}`),
    ...when(why, `Left out, ${why}`),
    ...when(!visit && users.length, `Passed by ${some(users)}`),
  ].map((text) => html('p', {}, text));
}
