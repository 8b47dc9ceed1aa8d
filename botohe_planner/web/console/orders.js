// Sending an order, and the buttons that do.
/** @import { Answer } from './link.js' */
import { button, when } from '../shared/elements.js';
import { showAnswer, showStop } from './answers.js';
import { link, ownAnswer } from './link.js';
import { screenName } from './screen.js';
import { mayCommand } from './view.js';

// A stop that has no answer by then is reported.
const STOP_ANSWER_SECONDS = 1;
const DANGER = 'ROBOTS MAY STILL BE MOVING.';

/**
 * A button that only an operator has. Unless it `stops`, it works only while the screen is live.
 * @param {string} text
 * @param {() => unknown} onclick
 * @param {{ enabled?: boolean, stops?: boolean, id?: string, class?: string, 'data-key'?: string }} options
 */
export const orderButton = (text, onclick, { enabled = true, stops = false, ...attributes } = {}) =>
  when(mayCommand, button(text, onclick, { disabled: !enabled || Boolean(link.trouble && !stops), ...attributes }));

/**
 * Calls one of the planner's services, and shows nothing.
 * @param {string} service
 * @param {object} fields
 * @param {number} [seen] The time of the frame on which the operator decided. A stop since then overrules an order to move.
 */
export const ask = (service, fields, seen = link.frame?.at) => link.post({ service, fields, seen, screen: screenName() });

/**
 * Gives an order, and shows the answer.
 * @param {string} service
 * @param {{ robot?: string, robots?: string[], [name: string]: unknown }} fields
 * @param {number} [seen]
 */
export async function order(service, fields, seen) {
  const answer = await ask(service, fields, seen);
  showAnswer(answer, fields.robot ? [fields.robot] : fields.robots);
  return answer;
}

/**
 * @param {'pause' | 'abort'} verb
 * @param {string[]} robots None means all.
 * @returns {Promise<Answer>}
 */
export async function stop(verb, robots) {
  const late = setTimeout(() => showAnswer(ownAnswer(null, `the ${verb} is not confirmed. ${DANGER}`)), 1000 * STOP_ANSWER_SECONDS);
  const answer = await ask(verb, { robots });
  clearTimeout(late);
  if (answer.success) showStop({ verb, robots, answer });
  else showAnswer({ ...answer, message: `${answer.message.replace(/\.$/, '')}. ${DANGER}` });
  return answer;
}
