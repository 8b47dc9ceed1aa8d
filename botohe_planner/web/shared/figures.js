// Numbers as people read them. None is rounded to a whole robot, or to certainty.

// The browser's own number formats are too slow for a live page.
const grouped = (digits) => digits.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
const withDecimals = (value, decimals) => grouped(value.toFixed(decimals));

// Two decimals, and more where two would round it up to a whole number.
function amount(value) {
  if (value >= 1e15) return value.toPrecision(3);
  if (value >= 10000) return withDecimals(Math.floor(value * (1 + 1e-12)), 0);
  if (value > 0 && value < 0.1) return value.toPrecision(2);
  const whole = Math.ceil(value * (1 - 1e-12));
  if (whole - value <= 1e-12 * value) return withDecimals(value, 2);
  const decimals = [2, 3, 4, 5, 6].find((each) => Number(value.toFixed(each)) < whole);
  return decimals ? withDecimals(value, decimals) : `<${whole}`;
}

// A number that somebody has written down, such as a reward.
const plain = (value) => grouped(String(+value.toPrecision(7)));

function percent(chance) {
  if (chance > 0 && chance < 0.0005) return '<0.1%';
  return chance < 1 && chance >= 0.9995 ? '>99.9%' : `${(100 * chance).toFixed(1)}%`;
}

// The risks of single arcs are often too small for `percent` to tell apart.
const risk = (chance) => (chance > 0 && chance < 0.01 ? `${+(100 * chance).toPrecision(2)}%` : percent(chance));

const signed = (change, format = amount) => (change < 0 ? '−' : '+') + format(Math.abs(change));

// A time such as 4:05 or 1:04:05.
function clock(seconds) {
  const [hours, minutes, rest] = [seconds / 3600, seconds / 60 % 60, seconds % 60].map(Math.floor);
  const two = (number) => String(number).padStart(2, '0');
  return hours ? `${hours}:${two(minutes)}:${two(rest)}` : `${minutes}:${two(rest)}`;
}

const some = (names, most = 4) => names.slice(0, most).join(', ') +
  (names.length > most ? ` and ${names.length - most} more` : '');

// What is used or left of a budget, over a gauge of that share.
const gauge = (text, share) => (share === null ? text :
  html('span', { class: 'gauge', style: `--share: ${(100 * clamp(share, 0, 1)).toFixed(0)}%` }, text));
