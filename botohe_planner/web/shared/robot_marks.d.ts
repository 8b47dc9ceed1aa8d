// The types of robot_marks.js.
import { Site, Spot } from './site.js';
import { Viewport } from './viewport.js';

export interface RobotMark extends Spot {
  name: string,
  /** lost, silent, standing or blocked */
  kind?: string | null,
  yaw?: number | null, isSelected?: boolean, note?: string, waitsFor?: string[],
}

export class RobotMarks {
  constructor(sheet: SVGElement);
  pixels: Map<RobotMark, number[]>;
  show(robots: RobotMark[], site: Site, viewport: Viewport): void;
}
