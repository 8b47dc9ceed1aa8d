// The shared hazards, with the chances that they have after all that the mission has shown.
import { byId, fill, html, patch, when } from '../shared/elements.js';
import { percent } from '../shared/figures.js';
import { live } from './feed.js';
import { panel } from './ground.js';
import { tag } from './robot_states.js';

/** By name. */
export const presentChances = () => new Map(live.mission?.shared_hazards.map(({ name, chance }) => [name, chance]));

/** @param {string} name */
function linkTo(name) {
  const step = live.site?.hazards.find((hazard) => hazard.name === name)?.steps[0];
  const arc = step && [step, [...step].reverse()].find((each) => panel.site.arc(each));
  return arc ? panel.link(arc, name) : name;
}

export function showHazards() {
  const hazards = live.mission?.shared_hazards ?? [];
  patch(fill(byId('hazards'), { hidden: !hazards.length && '' }), [html('small', {}, 'The chance that each shared hazard strikes'),
    html('ul', {}, ...hazards.map(({ name, chance, map_chance: mapped, is_closed: isClosed }) => html('li', { 'data-key': name },
      linkTo(name), ' ', html('strong', { class: chance > mapped && 'short' }, percent(chance)),
      ...when(percent(chance) !== percent(mapped), html('small', {}, ` map ${percent(mapped)}`)), ...isClosed ? [' ', tag(['closed', 'bad'])] : [])))]);
}
