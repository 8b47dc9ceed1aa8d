// The map with its tools, its legend, and a card on the place that is tapped or searched for.
import { button, html, patch, when } from './elements.js';
import { plain, risk } from './figures.js';
import { Labels } from './labels.js';
import { scalesOf, signsOf } from './legend.js';
import { SiteMap } from './map.js';
import { positionInWords } from './positions.js';

/** @import { Child } from './elements.js' */
/** @import { Sign } from './map.js' */
/** @import { Arc, Place, Site, Spot } from './site.js' */

const MOST_SUGGESTIONS = 12;
const MOST_ARCS_LISTED = 12;

export class MapPanel {
  /**
   * `describe` gives the page's own lines for a place's card. `tapped` may take a tap for itself,
   * by returning true. `changed` is called when the view or the selected place has.
   * @param {HTMLElement} element
   * @param {{tools?: Child[], describe?: (place: Place) => Child[], tapped?: (event: PointerEvent) => unknown, changed?: () => void}} options
   */
  constructor(element, { tools = [], describe = () => [], tapped = () => false, changed = () => {} }) {
    this.describe = describe;
    this.changed = changed;
    this.floorMenu = html('select', { id: 'floor', 'aria-label': 'Floor', autocomplete: 'off', hidden: true,
      onchange: () => this.map.showFloor(Number(this.floorMenu.value)) });
    this.suggestions = html('datalist', { id: 'places' });
    this.finder = html('input', { id: 'find', type: 'search', list: 'places', placeholder: 'Find a place',
      'aria-label': 'Find a place', autocomplete: 'off', oninput: (event) => this.suggest(event),
      onkeydown: (event) => event.key === 'Enter' && this.find() });
    this.pointed = html('span', { id: 'pointed', class: 'hint' });
    this.card = html('div', { id: 'place', class: 'card', hidden: true });
    this.signs = html('span');
    this.legend = html('p', { id: 'legend', class: 'hint' });
    const surface = html('div', { id: 'map', tabindex: 0, role: 'application',
      'aria-label': 'The map. The arrow keys move it, and + and - zoom.',
      onpointermove: (event) => this.map.site && !event.buttons && this.point(this.map.placeAt(event)),
      onpointerleave: () => this.point(null) });
    element.classList.add('map-panel');
    element.append(
      html('div', { class: 'bar' }, this.finder, this.suggestions, ...tools, this.floorMenu, html('span', { class: 'gap' }),
        button('+', () => this.map.viewport.zoom(1.6), { id: 'zoom-in', 'aria-label': 'Zoom in' }),
        button('−', () => this.map.viewport.zoom(1 / 1.6), { id: 'zoom-out', 'aria-label': 'Zoom out' }),
        button('Fit', () => this.map.fit(), { id: 'fit' })),
      html('div', { class: 'map-frame' }, surface, this.pointed, this.card), this.legend);
    /** @type {SiteMap} */
    this.map = new SiteMap(surface, { moved: changed,
      tapped: (event) => this.map.site && (tapped(event) || this.select(this.map.placeAt(event))) });
    element.addEventListener('keydown', (event) => event.key === 'Escape' && this.select(null));
  }

  get site() {
    return this.map.site;
  }

  /** @param {Site} site */
  setSite(site) {
    this.map.setSite(site);
    this.floorMenu.replaceChildren(html('option', { value: -1 }, 'All floors'),
      ...site.floors.map(({ name }, value) => html('option', { value }, name)));
    Object.assign(this.floorMenu, { hidden: site.floors.length < 2, value: this.map.floor });
    this.legend.replaceChildren(this.signs, ...scalesOf(site));
    this.refresh();
  }

  /** @param {Sign[]} signs */
  showSigns(signs) {
    patch(this.signs, signsOf(this.site, signs));
  }

  /** @param {number} floor */
  showFloor(floor) {
    this.map.showFloor(floor);
    this.floorMenu.value = String(floor);
  }

  /**
   * Typing suggests places, and picking a suggestion goes there.
   * @param {InputEvent} event
   */
  suggest(event) {
    const found = this.site?.search(this.finder.value).slice(0, MOST_SUGGESTIONS) ?? [];
    this.suggestions.replaceChildren(...found.map((node) => html('option', { value: this.site.nodes[node].id })));
    this.finder.setCustomValidity('');
    const isPicked = !event.inputType || event.inputType === 'insertReplacementText';
    if (isPicked) this.find();
  }

  find() {
    if (!this.site || !this.finder.value) return;
    const [node] = this.site.search(this.finder.value);
    this.finder.setCustomValidity(node === undefined ? 'No place has that in its name.' : '');
    if (this.finder.reportValidity()) this.reveal([node, node]);
  }

  /**
   * Brings a point of the page into view.
   * @param {Spot} spot
   */
  bringIntoView(spot) {
    const { viewport, floor } = this.map;
    if (floor >= 0 && spot.floor !== floor) this.showFloor(spot.floor);
    if (!new Labels(viewport).holds(viewport.pixelOf(spot))) viewport.moveTo(spot);
  }

  /**
   * Goes close enough to a point to tell the nodes there apart.
   * @param {Spot} spot
   */
  revealSpot(spot) {
    const { viewport } = this.map;
    this.bringIntoView(spot);
    const spacing = this.site.unit * viewport.scale;
    if (spacing < 20) {
      viewport.moveTo(spot);
      viewport.zoom(30 / spacing);
    }
  }

  /**
   * Selects a place, and goes close to it.
   * @param {Place} place
   */
  reveal(place) {
    this.revealSpot(this.map.spotOf(place));
    this.select(place);
    this.card.scrollIntoView({ block: 'nearest' });
  }

  /**
   * Reveals the arc between the first two of some ids, or else the first node.
   * @param {string[]} ids
   * @returns {boolean} Whether any of them is on this map.
   */
  revealIds(ids) {
    const [from, to = from] = this.site?.numbered(ids) ?? [];
    if (from === undefined) return false;
    this.reveal([[from, to], [to, from]].find((step) => this.site.arc(step)) ?? [from, from]);
    return true;
  }

  /**
   * A name that leads to its place.
   * @param {Place} place
   */
  link(place, text = this.site.nameOf(place)) {
    return button(text, () => this.reveal(place), { class: 'link' });
  }

  /** @param {Place | null} place */
  select(place) {
    this.map.select(place);
    if (place) {
      const { viewport } = this.map;
      this.card.classList.toggle('right', viewport.pixelOf(this.map.spotOf(place))[0] < viewport.across / 2);
    }
    this.refresh();
    this.changed();
  }

  /** @param {Place | null} place */
  point(place) {
    this.pointed.textContent = place ? [this.site.nameOf(place), this.factsOf(place)].filter(Boolean).join(': ') : '';
  }

  /** @param {Place} place */
  factsOf([from, to]) {
    const { site } = this;
    if (from === to) {
      const { reward, notes = [], floor } = site.nodes[from];
      return [...when(reward, `reward ${plain(reward)}`), ...notes,
        ...when(site.floors.length > 1, `on ${site.floors[floor].name}`),
        ...site.origin ? [`at ${positionInWords(site, site.metresOf(site.nodes[from]))}`] : []].join(', ');
    }
    const [, , , there, ...notes] = /** @type {Arc} */ (site.arc([from, to]));
    const back = site.arc([to, from]);
    return [`risk ${risk(there)}`, ...when(back?.[3] !== there, back ? `${risk(back[3])} the other way` : 'one way'), ...notes,
      ...site.hazardsOn([from, to]).map((hazard) => `shared hazard ${this.map.hazardInWords(hazard)}`)].join(', ');
  }

  // Writes the card again, since what the page has to say of its place may have changed.
  refresh() {
    const place = this.map.selected;
    this.card.hidden = !place;
    if (!place) return;
    const [from, to] = place;
    const arcs = this.site.isOpenGround ? [] : this.site.arcsFrom[from];
    /** @param {Arc} arc */
    const onward = (arc) => html('li', {}, this.link([from, arc[1]], `→ ${this.site.nodes[arc[1]].id}`), ` risk ${risk(arc[3])}`);
    patch(this.card, [
      html('div', { class: 'heading' }, html('h2', {}, this.site.nameOf(place)),
        button('×', () => this.select(null), { 'aria-label': 'Close' })),
      html('p', { class: 'hint' }, this.factsOf(place)),
      html('div', { 'data-key': `${place}` }, ...this.describe(place)),
      html('ul', {}, ...from === to ? arcs.slice(0, MOST_ARCS_LISTED).map(onward) :
        place.map((node) => html('li', {}, this.link([node, node]))),
      ...when(from === to && arcs.length > MOST_ARCS_LISTED, html('li', {}, `and ${arcs.length - MOST_ARCS_LISTED} more`)))]);
  }
}
