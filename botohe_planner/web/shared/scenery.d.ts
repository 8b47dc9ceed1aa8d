// The types of scenery.js.
import { Site } from './site.js';

export function sceneryOf(site: Site, shown: (floor: number) => boolean): SVGElement[];
