// The operator's areas: marking one on the map, and changing one that is there.

const areaAt = (point) => nearest(live.areas.filter((area) => mapPanel.map.showsFloor(area.floor)),
  (area) => (distanceBetween(point, area) <= area.radius ? area.radius : Infinity));

const optionalField = (label, name, value, attributes = {}) =>
  field(label, html('input', { name, value, autocomplete: 'off', ...attributes }));
const rateFields = (riskPerMetre, doseRate) => [['Risk a metre', 'risk_per_metre', riskPerMetre], ['Dose, mSv/h', 'dose_rate', doseRate]].map(
  (row) => optionalField(...row, { type: 'number', min: 0, step: 'any' }));

// An empty field leaves its rate as it is.
const ratesIn = (values) => Object.fromEntries(
  ['risk_per_metre', 'dose_rate'].filter((key) => values[key] !== '').map((key) => [key, Number(values[key])]));

// A button for each of some areas, which opens its sheet.
const areaButtons = (areas) => [...new Set(areas.map(({ name }) => name))].flatMap(
  (name) => orderButton(`Area ${shortened(name)}…`, () => askAboutArea(name), { 'data-key': name }));

function askForArea() {
  openSheet('Close or change an area', [html('p', {}, 'Tap the place on the map.'),
    html('div', { class: 'bar' }, ...areaButtons(live.mission?.areas ?? []))], [], { tool: askToMarkArea });
}

function askToMarkArea(point) {
  const { site } = mapPanel;
  // Where floors are not drawn apart, the circle means all that is seen in it.
  const ground = { ...groundAt(point), ...site.floors.length > 1 ? {} : { floor: '' } };
  const typed = (name, otherwise = '') => (view.area ? byId('sheet').elements[name]?.value : null) ?? otherwise;
  const circle = ({ radius }) => ({ ...ground, radius: Number(radius) });
  const mark = (close) => (values) => order('update_area', { ...circle(values), ...ratesIn(values), name: values.name.trim(), close });
  openSheet(`The area round (${ground.x}, ${ground.y})${ground.floor && ` on floor ${ground.floor}`}`, [
    numberField('Radius in m', 'radius', typed('radius', +site.unit.toPrecision(1))),
    optionalField('Name', 'name', typed('name'), { maxlength: 60, placeholder: 'automatic' }),
    ...rateFields(typed('risk_per_metre'), typed('dose_rate')),
    html('p', {}, 'This covers every arc that passes through the circle. Tap again to move it.')],
  [['Close the area', mark(true)], ['Only add risk or dose', mark(false)],
    ['Reopen it', (values) => order('update_area', { ...circle(values), reopen: true })]],
  { tool: askToMarkArea, onInput: () => {
    view.area = { ...point, radius: Math.max(0, byId('sheet').radius.valueAsNumber) || 0 };
    render();
  } });
}

function askAboutArea(name) {
  const area = live.mission.areas.find((each) => each.name === name);
  if (!area) return;
  const change = (fields) => order('update_area', { name, ...fields });
  openSheet(`The area ${name}`, [
    html('p', {}, `${area.closed ? 'CLOSED' : 'Open'}, ${plain(area.radius)} m round (${plain(area.x)}, ${plain(area.y)})${
      area.floor && ` on floor ${area.floor}`}.`), ...rateFields(area.risk_per_metre, area.dose_rate)],
  [area.closed ? ['Reopen the area', () => change({ reopen: true })] : ['Close the area', () => change({ close: true })],
    ['Set the rates', (values) => change(ratesIn(values))], ['Remove', () => change({ remove: true })]]);
}

// The areas through which a place passes.
function areasOver([from, to]) {
  const [start, end] = [mapPanel.site.nodes[from], mapPanel.site.nodes[to]];
  return live.areas.filter((area) => [start.floor, end.floor].includes(area.floor) &&
    (start.floor === end.floor ? distanceToLine(area, start, end) : Math.min(distanceBetween(area, start), distanceBetween(area, end))) < area.radius);
}
