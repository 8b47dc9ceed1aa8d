// The mission on the map, as it stood at one moment.
import { when } from '../shared/elements.js';
import { areaSigns } from '../shared/map.js';
import { stepsOf } from '../shared/site.js';
import { indexAt, lastsAt } from './times.js';
import { stretchesOf, Track } from './track.js';

/** @import { Drawing, Sign, SiteMap } from '../shared/map.js' */
/** @import { Site } from '../shared/site.js' */
/** @import { DebriefData } from './types.js' */

/** A time after all that the journal has, even what came after an abort. */
export const THE_END = Number.MAX_VALUE;

/** @type {(changes: [number, ...unknown[]][], seconds: number) => number} */
const changeAt = (changes, seconds) => indexAt(changes, seconds, ([since]) => since);

/** @param {number[]} nodes */
const placesAlong = (nodes) => (nodes.length === 1 ? [[nodes[0], nodes[0]]] : stepsOf(nodes));

export class Replay {
  /**
   * @param {Site} site
   * @param {DebriefData} data
   */
  constructor(site, data) {
    this.site = site;
    this.data = data;
    this.tracks = data.debrief.robots.map((robot) => new Track(site, robot));
    this.drawn = '';
  }

  /**
   * @param {SiteMap} map
   * @param {number} seconds
   * @param {string} only A robot's name, or empty for all.
   */
  show(map, seconds, only) {
    const moment = this.momentAt(seconds);
    // Between two events only the robots move, which is far quicker to draw.
    const key = JSON.stringify([only, moment.robots.map(({ mark, route }) => [mark.reached, mark.kind, route]),
      moment.delivered.length, moment.carried, moment.losses.length, moment.closure, moment.areas, moment.chances]);
    if (key !== this.drawn) map.show(this.drawingOf(moment, only));
    this.drawn = key;
    map.showRobots(moment.robots.map(({ mark }) => ({ ...mark, isSelected: mark.name === only })));
  }

  /** The whole mission, for paper. */
  get lastScene() {
    const moment = this.momentAt(THE_END);
    return { drawing: this.drawingOf(moment, ''), robots: moment.robots.map(({ mark }) => mark), signs: this.signs };
  }

  /** @param {number} seconds */
  momentAt(seconds) {
    const { debrief, routes, closures, areas, chances, carryings, losses } = this.data;
    // The mission may have ended before the planner could rate its last loss.
    const last = debrief.shared_hazards.map(({ name, chance }) => /** @type {[string, number]} */ ([name, chance]));
    return {
      chances: seconds === THE_END ? last : Object.entries(chances[changeAt(chances, seconds)]?.[1] ?? {}),
      robots: this.tracks.flatMap((track) => {
        const mark = track.at(seconds);
        return mark ? [{ track, mark, route: changeAt(routes[track.name], seconds) }] : [];
      }),
      delivered: debrief.targets.filter(({ delivered }) => delivered !== null && delivered <= seconds),
      carried: carryings.filter((carrying) => lastsAt(carrying, seconds)),
      losses: losses.filter((loss) => loss.seconds <= seconds),
      closure: changeAt(closures, seconds), areas: changeAt(areas, seconds) };
  }

  /**
   * @param {ReturnType<Replay['momentAt']>} moment
   * @param {string} only
   * @returns {Partial<Drawing>}
   */
  drawingOf({ robots, delivered, carried, losses, closure, areas, chances }, only) {
    const { site, data } = this;
    const shown = robots.filter(({ track }) => !only || track.name === only);
    /** @type {(kind: string, items: {node: string}[]) => [number, string][]} */
    const standing = (kind, items) => site.numbered(items.map(({ node }) => node)).map((node) => [node, kind]);
    return {
      trails: shown.flatMap(({ track: { name, ids, jumps }, mark }) =>
        stretchesOf(site, ids.slice(0, mark.reached), jumps).map((nodes) => ({ name, nodes }))),
      beneath: shown.filter(({ mark }) => only || mark.kind !== 'lost').flatMap(({ track: { name }, mark, route }) => {
        const [, ids, first] = data.routes[name][route] ?? [0, [], 1];
        return stretchesOf(site, ids.slice(Math.max(0, mark.reached - first))).map((nodes) => ({ name, nodes }));
      }),
      standings: new Map([...standing('carried', carried), ...standing('delivered', delivered)]),
      closed: (data.closures[closure]?.[1] ?? []).map((ends) => site.numbered(ends)).filter((ends) => ends.length === 2),
      areas: data.areas[areas]?.[1] ?? [], chances: new Map(chances),
      losses: losses.flatMap(({ nodes }) => placesAlong(site.numbered(nodes))) };
  }

  /** @returns {Sign[]} */
  get signs() {
    const { carryings, closures, areas, losses } = this.data;
    return [['open', 'open'], ...when(carryings.length, ['carried', 'carried']), ['delivered', 'delivered'],
      ['beneath', 'trail not yet driven'], ...when(closures.some(([, steps]) => steps.length), ['closed', 'closed']),
      ...areaSigns(areas.flatMap(([, each]) => each)),
      ...when(losses.length, ['loss', losses.some(({ nodes }) => nodes.length > 2) ? 'robot lost, or perhaps lost' : 'robot lost'])];
  }
}
