// The types of chart.js.

/** As analysis/trade_off.py has it. */
export interface Axis { kind: 'kept' | 'priced' | 'dose', label: string }
export interface ChartPoint { id: string, reward: number, safety: number, dose: number }
export interface ChartFront { plans: ChartPoint[], axis: Axis, totalValue?: number, rewardTitle?: string }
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
