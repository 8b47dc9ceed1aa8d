// The types of site.js, and of what web/site_map.py writes.

/** A point of the page, in the map's units. Its y points down. */
export interface Point { x: number, y: number }
export interface Spot extends Point { floor: number }
/** The indices [from, to] of two nodes, or twice the same for a node. */
export type Place = number[];
/** x, y, width and height. */
export type Box = number[];
/** from, to, the step of its colour, its risk, and notes. */
export type Arc = [number, number, number, number, ...string[]];

export interface SiteNode extends Spot {
  id: string, reward: number, step: number,
  target?: true, radio?: true, window?: string, task?: string, notes?: string[], level?: string,
  charger?: true, depot?: true, demand?: number,
  /** It only lets legs turn on open ground, and its id means nothing to a reader. */
  corner?: true,
}
export interface Area extends Spot { name: string, radius: number, closed: boolean, effects: string }
export interface Hazard { name: string, chance: number, colour: string, isZone: boolean, steps: Place[] }
/** As model/origin.py has it. */
export interface Origin { lon: number, lat: number, yaw: number }
export interface Scale { title: string, range: number[], ramp: string[] }
export interface Mark { label: string, at: number[], floor: number }
export interface Scenery {
  pictures: { png: string, size: number[], matrix: number[], floor: number }[],
  zones: { label: string, path: string, colour: string, floor: number, keepOut: boolean }[],
  /** The path round the open ground, if the map is such. */
  area: string,
  readings: number[][],
  sources: Mark[], doubts: Mark[],
  scales: Scale[],
}

export interface SiteData {
  name: string, base: number, unit: number, hasPositions: boolean, hasFloorPlan: boolean, box: Box,
  isOpenGround: boolean, isToScale: boolean, hazards: Hazard[],
  /** Only a map whose users think in degrees has one. */
  origin: Origin | null,
  /** Directions are unit vectors of the page. */
  north: number[] | null, wind: { label: string, towards: number[] } | null,
  scenery: Scenery, glow: { range: number[], places: Place[][] } | null,
  floors: { name: string, box: Box, zero: number[] }[],
  nodes: SiteNode[], arcs: Arc[], singleLanes: Place[], riskRange: number[], rewardRange: number[],
  robots: { name: string, onLight: string, onDark: string }[],
}

export function stepsOf(nodes: number[]): Place[];

export interface Site extends SiteData {}
export class Site {
  constructor(described: SiteData);
  numbers: Map<string, number>;
  targets: number[];
  arcsFrom: Arc[][];
  stairs: Map<number, Set<number>>;
  crossesFloors(step: Place | Arc): boolean;
  arc(step: Place): Arc | undefined;
  numbered(ids: string[]): number[];
  nameOf(place: Place): string;
  hazardsOn(step: Place): Hazard[];
  metresOf(spot: Spot): Point;
  spotAt(metres: number[]): Spot;
  search(text: string): number[];
  robotStyle(name: string): { class: string, style: string, 'stroke-dasharray': string };
  robotName(name: string): HTMLSpanElement;
}
