// Numbers as people read them. None is rounded to a whole robot, or to certainty.
import { clamp, html } from './elements.js';

/** @typedef {(value: number) => string} Format */

/**
 * The browser's own number formats are too slow for a live page.
 * @param {string} digits
 */
const grouped = (digits) => digits.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));

/** @type {(value: number, decimals: number) => string} */
export const withDecimals = (value, decimals) => grouped(value.toFixed(decimals));

/**
 * Two decimals, and more where two would round it up to a whole number.
 * @param {number} value
 */
export function amount(value) {
  if (value >= 1e15) return value.toPrecision(3);
  if (value >= 10000) return withDecimals(Math.floor(value * (1 + 1e-12)), 0);
  if (value > 0 && value < 0.1) return value.toPrecision(2);
  const whole = Math.ceil(value * (1 - 1e-12));
  if (whole - value <= 1e-12 * value) return withDecimals(value, 2);
  const decimals = [2, 3, 4, 5, 6].find((each) => Number(value.toFixed(each)) < whole);
  return decimals ? withDecimals(value, decimals) : `<${whole}`;
}

/**
 * Figures that are read together, all with the same decimals. That is two, and more only where two
 * would make different figures look equal, or show nothing of the largest. A figure just short of a
 * whole number is cut off, so 21.996 is 21.99.
 * @param {number[]} values
 */
export function alike(...values) {
  const exact = values.map((value) => Number(value.toPrecision(12)));
  const largest = Math.max(...exact.map(Math.abs));
  /** @param {number} decimals */
  const written = (decimals) => exact.map((value) => {
    const isRoundedUp = Number(value.toFixed(decimals)) === Math.ceil(value) && value < Math.ceil(value);
    return withDecimals(isRoundedUp ? Math.ceil(value) - 10 ** -decimals : value, decimals);
  });
  const choices = [...largest >= 10000 ? [0] : [], 2, 3, 4, 5, 6];
  const enough = choices.find((decimals) => new Set(written(decimals)).size === new Set(exact).size &&
    (largest === 0 || largest >= 10 ** (1 - decimals)));
  return written(enough ?? 6);
}

/** @type {(used: number, limit: number) => string} */
export const ofBudget = (used, limit) => alike(used, limit).join(' / ');

/** @type {Format} A number that somebody has written down, such as a reward. */
export const plain = (value) => grouped(String(+value.toPrecision(7)));

/** @param {number} chance */
export function percent(chance) {
  if (chance > 0 && chance < 0.0005) return '<0.1%';
  return chance < 1 && chance >= 0.9995 ? '>99.9%' : `${(100 * chance).toFixed(1)}%`;
}

/** @type {Format} The risks of single arcs are often too small for `percent` to tell apart. */
export const risk = (chance) => (chance > 0 && chance < 0.01 ? `${+(100 * chance).toPrecision(2)}%` : percent(chance));

/** @type {(change: number, format?: Format) => string} */
export const signed = (change, format = amount) => (change < 0 ? '−' : '+') + format(Math.abs(change));

/** @param {number} seconds */
const hoursMinutesSeconds = (seconds) => [seconds / 3600, seconds / 60 % 60, seconds % 60].map(Math.floor);

/**
 * A time such as 4:05 or 1:04:05.
 * @param {number} seconds
 */
export function clock(seconds) {
  const [hours, minutes, rest] = hoursMinutesSeconds(seconds);
  /** @type {Format} */
  const two = (number) => String(number).padStart(2, '0');
  return hours ? `${hours}:${two(minutes)}:${two(rest)}` : `${minutes}:${two(rest)}`;
}

/**
 * A length of time such as 4.5 s or 12 min 30 s, as model/durations.py writes it.
 * @param {number} seconds
 */
export function lasting(seconds) {
  if (seconds < 10) return `${+seconds.toFixed(1)} s`;
  return hoursMinutesSeconds(Math.round(seconds)).flatMap(
    (number, index) => (number ? [number, ['h', 'min', 's'][index]] : [])).join(' ');
}

/** @type {(names: string[], most?: number) => string} */
export const some = (names, most = 4) => names.slice(0, most).join(', ') +
  (names.length > most ? ` and ${names.length - most} more` : '');

/**
 * What is used or left of a budget, over a gauge of that share.
 * @param {string} text
 * @param {number | null} share
 */
export const gauge = (text, share) => (share === null ? text :
  html('span', { class: 'gauge', style: `--share: ${(100 * clamp(share, 0, 1)).toFixed(0)}%` }, text));
