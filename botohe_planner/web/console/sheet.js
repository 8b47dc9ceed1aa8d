// The sheet that asks before an order is given. It never covers the map or "Pause all".
/** @import { Point } from '../shared/site.js' */
/** @import { Reviewed } from './view.js' */
import { button, byId, fill, html } from '../shared/elements.js';
import { hideAnswer, showAnswer } from './answers.js';
import { live } from './feed.js';
import { link, ownAnswer } from './link.js';
import { changeView } from './view.js';

// A sheet's buttons may appear under the finger, and must not take the second half of a double tap.
const ARMING_SECONDS = 0.7;

/**
 * @typedef {Record<string, string>} Values What has been typed, by the names of the fields.
 * @typedef {[text: string, action: (values: Values) => Promise<{ success: boolean | null }>]} Choice
 *
 * @typedef {object} Options
 * @property {(point: Point) => void} [tool] It takes each tap on the map.
 * @property {Reviewed | null} [reviewed] The map shows it.
 * @property {boolean} [setsOff] The choices lift a pause or an abort.
 * @property {boolean} [worksOffline] They may be tried while the screen is not live.
 * @property {boolean} [isDangerous] The first one goes against a warning.
 * @property {boolean} [givesNoOrder] So its field has the focus, and Enter takes the first choice.
 * @property {() => void} [onInput]
 *
 * @typedef {object} OpenSheet
 * @property {string} title
 * @property {HTMLButtonElement[]} buttons
 * @property {boolean} isReady It is armed, and no choice is on its way.
 * @property {boolean} worksOffline
 * @property {string[] | null} stopsSeen
 */

const form = /** @type {HTMLFormElement} */ (byId('sheet'));

/** @type {OpenSheet | null} */
let current = null;
/** @type {Element | null} What had the focus before the sheet. */
let opener = null;

export const isSheetOpen = () => current !== null;

// Every stop that is known: the planner's count, and the directives.
const knownStops = () => [`count ${live.mission?.stops}`, ...live.robots
  .filter(({ directive }) => ['pause', 'abort'].includes(directive)).map(({ robot, directive }) => `${robot} ${directive}`)];

/** Lets the choices be pressed if they may be. */
export function armSheet() {
  if (!current) return;
  const isEnabled = current.isReady && (current.worksOffline || !link.trouble);
  for (const each of current.buttons) each.disabled = !isEnabled;
}

/**
 * It closes once a choice has succeeded.
 * @param {string} title
 * @param {Node[]} content
 * @param {Choice[]} choices
 * @param {Options} options
 */
export function openSheet(title, content, choices = [], options = {}) {
  const heading = html('h2', { id: 'sheet-title', tabindex: -1 }, title);
  /** @type {OpenSheet} */
  const sheet = { title, buttons: [], isReady: false, worksOffline: options.worksOffline ?? false,
    stopsSeen: options.setsOff ? knownStops() : null };
  /** @param {boolean} isReady */
  const setReady = (isReady) => {
    sheet.isReady = isReady;
    armSheet();
  };
  /** @param {Choice[1]} action */
  const run = async (action) => {
    if (!form.reportValidity()) return;
    heading.focus();  // A button that is disabled would drop the focus.
    setReady(false);
    const { success } = await action(/** @type {Values} */ (Object.fromEntries(new FormData(form))));
    setReady(true);
    if (success && current === sheet) closeSheet();
  };
  const emphasis = options.isDangerous ? 'primary dangerous' : 'primary';
  sheet.buttons = choices.map(([text, action], index) => button(text, () => run(action), { class: index ? '' : emphasis, disabled: true }));
  setTimeout(() => setReady(true), 1000 * ARMING_SECONDS);
  if (!current) opener = document.activeElement;
  current = sheet;
  form.oninput = options.onInput ?? null;
  form.onsubmit = (event) => {
    event.preventDefault();
    if (options.givesNoOrder) run(choices[0][1]);
  };
  fill(form, { hidden: false }).replaceChildren(heading, html('div', { class: 'content' }, ...content),
    html('div', { class: 'bar' }, ...sheet.buttons, button('Cancel', closeSheet)));
  hideAnswer();
  const input = options.givesNoOrder ? form.querySelector('input') : null;
  (input ?? heading).focus();
  input?.select();
  changeView({ tool: options.tool ?? null, reviewed: options.reviewed ?? null, area: null });
  options.onInput?.();
}

/** The focus goes back to where it came from, or to the open tab if that is gone. */
export function closeSheet() {
  if (!current) return;
  const hadFocus = form.contains(document.activeElement) || document.activeElement === document.body;
  current = null;
  fill(form, { hidden: true }).replaceChildren();
  changeView({ tool: null, reviewed: null, area: null });
  if (!hadFocus) return;
  for (const place of [opener, document.querySelector('#tabs [aria-pressed=true]')]) {
    if (document.activeElement === document.body && place instanceof HTMLElement) place.focus({ preventScroll: true });
  }
}

/** @param {string} why It follows "since". */
export function withdrawSheet(why) {
  if (!current) return;
  const { title } = current;
  closeSheet();
  showAnswer(ownAnswer(false, `"${title}" is withdrawn, since ${why}. Nothing was sent.`));
}

/** A question that would set robots off must not undo a stop that its reader has not seen. */
export function withdrawOvertakenSheet() {
  const seen = current?.stopsSeen;
  if (seen && !knownStops().every((stop) => seen.includes(stop))) withdrawSheet('a pause, an abort or a recall has come');
}

/**
 * What has been typed into a field of the open sheet, if it has that field.
 * @param {string} name
 */
export function typed(name) {
  const control = form.elements.namedItem(name);
  return control instanceof HTMLInputElement ? control.value : undefined;
}

/**
 * @param {string} label
 * @param {string} name
 * @param {string | number} value
 * @param {Record<string, string | number>} attributes
 */
export const field = (label, name, value, attributes) =>
  html('label', {}, html('span', {}, label), html('input', { name, value, autocomplete: 'off', ...attributes }));

/** Attributes of a `field`. */
export const NUMBER = { type: 'number', min: 0, step: 'any' };
export const REQUIRED_NUMBER = { ...NUMBER, required: '' };
export const REQUIRED_NAME = { required: '', maxlength: 100 };

/**
 * @param {string} label
 * @param {string} name
 * @param {[value: string, text: string][]} options
 * @param {string} [chosen]
 */
export const menuField = (label, name, options, chosen) => html('label', {}, html('span', {}, label), html('select', { name },
  ...options.map(([value, text]) => html('option', { value, selected: value === chosen && '' }, text))));

/**
 * @param {string} title
 * @param {(point: Point) => void} tool It is given the next tap on the map.
 */
export const askWhere = (title, tool) => openSheet(title, [html('p', {}, 'Tap the place on the map.')], [], { tool });
