// The types of chart.js.

export interface ChartPoint { id: string, reward: number, kept: number }
export interface ChartFront { plans: ChartPoint[], kept: string, totalValue?: number, rewardTitle?: string }
export interface Marked {
  chosen?: ChartPoint, pointed?: ChartPoint, compared?: ChartPoint, best?: ChartPoint, cost?: number | null,
}

export function ticks(low: number, high: number, most: number): number[];
export function tickText(tick: number): string;

export class Chart {
  constructor(element: SVGElement);
  element: SVGElement;
  marked: Marked;
  setFront(front: ChartFront): void;
  near(event: MouseEvent): ChartPoint | null;
  mark(marked: Marked): void;
}
