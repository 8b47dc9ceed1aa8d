// Figures that run, and so must not change their decimals as they do.
import { withDecimals } from '../shared/figures.js';

/**
 * Two decimals, or as many as the whole needs. A value is not rounded up to a whole number.
 * @param {number} value Not negative.
 * @param {number} whole The largest figure that stands beside it.
 */
export function steady(value, whole = value) {
  const decimals = whole > 0 && whole < 0.1 ? Math.min(6, 1 - Math.floor(Math.log10(whole))) : 2;
  const next = Math.ceil(value * (1 - 1e-12));
  return withDecimals(next - value > 1e-12 * value ? Math.min(value, next - 10 ** -decimals) : value, decimals);
}
