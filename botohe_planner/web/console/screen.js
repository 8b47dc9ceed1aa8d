// This screen's name, which the journal gives as who ordered.
import { tabMemory } from '../shared/elements.js';

export const MOST_NAME_LETTERS = 32;

// A new tab begins with the name that was last typed in this browser. A browser may refuse to keep it.
function lastTyped() {
  try {
    return localStorage.getItem('screen');
  } catch {
    return null;
  }
}

/** @returns {string} Until a screen is named, a number tells it from the others. */
function firstName() {
  const found = tabMemory.get('screen') ?? lastTyped() ?? `screen ${100 + Math.floor(900 * Math.random())}`;
  tabMemory.set('screen', found);
  return found;
}

let current = firstName();

export const screenName = () => current;

/** @param {string} name */
export function renameScreen(name) {
  current = name;
  tabMemory.set('screen', name);
  try {
    localStorage.setItem('screen', name);
  } catch { /* This tab still has the name. */ }
}
