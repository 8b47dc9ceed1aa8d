// Positions as a map's users read them: in degrees on a map in degrees, and else in its metres.
/** @import { Origin, Point, Site } from './site.js' */

// WGS 84
const EQUATOR_RADIUS = 6378137;
const FLATTENING = 1 / 298.257223563;
const RADIANS = Math.PI / 180;

/**
 * The longitude and latitude of some metres of a map, as formats/geodesy.py has them: the end of the
 * geodesic from its origin, by Vincenty's direct formula.
 * @param {Origin} origin
 * @param {Point} metres
 */
export function degreesOf({ lon, lat, yaw }, { x, y }) {
  const { atan2, cos, hypot, sin } = Math;
  const bearing = Math.PI / 2 - yaw - atan2(y, x);
  const reduced = Math.atan((1 - FLATTENING) * Math.tan(lat * RADIANS));
  const fromEquator = atan2(Math.tan(reduced), cos(bearing));
  const sinAzimuth = cos(reduced) * sin(bearing);
  const cosAzimuthSquared = 1 - sinAzimuth ** 2;
  const u = cosAzimuthSquared * ((1 - FLATTENING) ** -2 - 1);
  const a = 1 + u / 16384 * (4096 + u * (-768 + u * (320 - 175 * u)));
  const b = u / 1024 * (256 + u * (-128 + u * (74 - 47 * u)));
  const onSphere = hypot(x, y) / (EQUATOR_RADIUS * (1 - FLATTENING) * a);
  let [arc, middle] = [onSphere, 0];
  for (let round = 0; round < 4; round++) {
    middle = cos(2 * fromEquator + arc);
    arc = onSphere + b * sin(arc) * (middle + b / 4 * cos(arc) * (2 * middle ** 2 - 1));
  }
  const latitude = atan2(sin(reduced) * cos(arc) + cos(reduced) * sin(arc) * cos(bearing),
    (1 - FLATTENING) * hypot(sinAzimuth, sin(reduced) * sin(arc) - cos(reduced) * cos(arc) * cos(bearing)));
  const c = FLATTENING / 16 * cosAzimuthSquared * (4 + FLATTENING * (4 - 3 * cosAzimuthSquared));
  const eastward = atan2(sin(arc) * sin(bearing), cos(reduced) * cos(arc) - sin(reduced) * sin(arc) * cos(bearing)) -
    (1 - c) * FLATTENING * sinAzimuth * (arc + c * sin(arc) * (middle + c * cos(arc) * (2 * middle ** 2 - 1)));
  return { lon: (lon + eastward / RADIANS + 540) % 360 - 180, lat: latitude / RADIANS };
}

/**
 * @param {Site} site
 * @param {Point} metres
 */
export function positionInWords({ origin }, metres) {
  if (!origin) return `(${+metres.x.toFixed(2)}, ${+metres.y.toFixed(2)})`;
  const { lon, lat } = degreesOf(origin, metres);
  return `(lon ${lon.toFixed(6)}, lat ${lat.toFixed(6)})`;
}
