// The planner's timeline, as a list.
import { fill, html, when } from '../shared/elements.js';
import { clock } from '../shared/figures.js';
import { indexAt, timeLink } from './times.js';

/** @import { Entry, Jump } from './types.js' */

// More targets than this would hide all else, so they are folded away at first. Paper has them all.
const MOST_TARGETS = 25;

/**
 * @param {Entry} entry
 * @param {Jump} jump
 */
function lineOf({ id, seconds, kind, code, text, nodes, by, status, result, is_estimated: isEstimated, mission_id: mission }, jump) {
  return html('li', { 'data-id': id, 'data-kind': kind, 'data-code': code, 'data-status': status ?? false },
    timeLink(jump, seconds, nodes, mission ? `${isEstimated ? '≈ ' : ''}${clock(seconds)}` : 'later'),
    html('span', {}, html('span', { class: 'text' }, text),
      ' ', ...when(by, html('small', { class: 'hint by' }, `by ${by}`)),
      ...when(result, html('small', { class: 'result' }, result ?? ''))));
}

export class EntryList {
  /**
   * @param {HTMLElement} element
   * @param {HTMLInputElement} withTargets
   * @param {Entry[]} entries
   * @param {Jump} jump
   */
  constructor(element, withTargets, entries, jump) {
    this.element = element;
    this.all = entries.map((entry) => ({ entry, item: lineOf(entry, jump) }));
    this.shown = this.all;
    /** @type {HTMLElement | undefined} */
    this.latest = undefined;
    withTargets.checked = entries.filter(({ kind }) => kind === 'target').length <= MOST_TARGETS;
    withTargets.onchange = () => this.showTargets(withTargets.checked);
    this.showTargets(withTargets.checked);
    fill(element, {}, this.all.map(({ item }) => item));
  }

  /** @param {boolean} areShown */
  showTargets(areShown) {
    this.element.classList.toggle('without-targets', !areShown);
    this.shown = this.all.filter(({ entry }) => areShown || entry.kind !== 'target');
  }

  /**
   * Marks the latest entry at a time. Only the list scrolls to follow, and never the page.
   * @param {number} seconds
   * @param {boolean} follows
   */
  mark(seconds, follows) {
    const item = this.shown[indexAt(this.shown, seconds, ({ entry }) => entry.seconds)]?.item;
    if (item === this.latest) return;
    this.latest?.classList.remove('latest');
    this.latest = item;
    item?.classList.add('latest');
    if (!follows || !item) return;
    const { scrollTop, clientHeight } = this.element;
    if (item.offsetTop < scrollTop || item.offsetTop + item.offsetHeight > scrollTop + clientHeight) {
      this.element.scrollTop = item.offsetTop - clientHeight / 2;
    }
  }
}
