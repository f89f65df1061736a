// Exact numbers and membership. No floating-point value decides anything here.

const MOST_DIGITS = 10000;

const abs = (n) => (n < 0n ? -n : n);
const sign = (n) => Number(n > 0n) - Number(n < 0n);

function gcd(a, b) {
  while (b !== 0n) [a, b] = [b, a % b];
  return abs(a);
}

/** The integers divided by their greatest common divisor. */
function reduced(integers) {
  const divisor = integers.reduce(gcd, 0n);
  return divisor > 1n ? integers.map((n) => n / divisor) : integers;
}

function dot(a, b) {
  let sum = 0n;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}

/** A function that is computed once for each argument. */
function remembered(compute) {
  const known = new Map();
  return (argument) => known.get(argument) ?? known.set(argument, compute(argument)).get(argument);
}

class Fraction {
  constructor(top, bottom = 1n) {
    [this.top, this.bottom] = reduced(bottom < 0n ? [-top, -bottom] : [top, bottom]);
  }

  /** One of the page's own numbers. They are in lowest terms, which is slow to check if they are long. */
  static known(text) {
    const [top, bottom = 1n] = text.split('/').map(BigInt);
    return Object.assign(Object.create(Fraction.prototype), { top, bottom });
  }

  /** Reads what `query` reads: a decimal with or without an exponent, or the quotient of two. Otherwise it is null. */
  static parse(text) {
    const [above, below = ONE, ...more] = text.split('/').map(Fraction.decimal);
    return above && below && below.top !== 0n && more.length === 0 ? above.over(below) : null;
  }

  static decimal(text) {
    const parts = /^([-+]?)(\d*)(?:\.(\d*))?(?:[eE]([-+]?\d+))?$/.exec(text.trim().replaceAll('−', '-'));
    if (!parts) return null;
    const [, mark, whole, decimals = '', exponent = '0'] = parts;
    const digits = whole + decimals;
    if (digits === '' || Math.max(digits.length, Math.abs(Number(exponent))) > MOST_DIGITS) return null;
    return new Fraction(BigInt(mark + digits)).times(powerOfTen(Number(exponent) - decimals.length));
  }

  plus(other) { return new Fraction(this.top * other.bottom + other.top * this.bottom, this.bottom * other.bottom); }
  minus(other) { return this.plus(new Fraction(-other.top, other.bottom)); }
  times(other) { return new Fraction(this.top * other.top, this.bottom * other.bottom); }
  over(other) { return new Fraction(this.top * other.bottom, this.bottom * other.top); }
  compare(other) { return sign(this.top * other.bottom - other.top * this.bottom); }

  floor() {
    return this.top / this.bottom - BigInt(this.top % this.bottom < 0n);
  }

  /** The nearest multiple of a step. */
  snapped(step) {
    return new Fraction(this.over(step).plus(new Fraction(1n, 2n)).floor()).times(step);
  }

  /** The exponent of its leading digit, or one more. */
  magnitude() {
    return String(abs(this.top)).length - String(this.bottom).length;
  }

  /** The least of 1, 2 and 5 times a power of ten that is at least this positive number. */
  roundStep() {
    const unit = powerOfTen(this.magnitude() - 1);
    const steps = [1n, 2n, 5n, 10n, 20n, 50n, 100n].map((digit) => unit.times(new Fraction(digit)));
    return steps.find((step) => step.compare(this) >= 0);
  }

  /** How far it lies on the way from one number to a greater one. For drawing only. */
  shareBetween(low, high) {
    const way = (this.top * low.bottom - low.top * this.bottom) * high.bottom;
    return Number((way << 24n) / ((high.top * low.bottom - low.top * high.bottom) * this.bottom)) / 2 ** 24;
  }

  /** For drawing only. */
  approximately() {
    return this.shareBetween(ZERO, ONE);
  }

  /** A decimal if there is a short one, and otherwise a fraction. */
  toString() {
    for (let places = 0; places <= 12; places++) {
      const shifted = abs(this.top) * 10n ** BigInt(places);
      if (shifted % this.bottom !== 0n) continue;
      const digits = String(shifted / this.bottom).padStart(places + 1, '0');
      const text = places ? `${digits.slice(0, -places)}.${digits.slice(-places)}` : digits;
      return this.top < 0n ? `-${text}` : text;
    }
    return `${this.top}/${this.bottom}`;
  }

  /** For a label: the number if it is short, and otherwise its first digits. */
  brief() {
    const text = String(this);
    if (text.length <= (text.includes('/') ? 5 : 8)) return text.replace('-', '−');
    const [digits, shift] = this.shareBetween(ZERO, powerOfTen(this.magnitude())).toExponential(3).split('e');
    const exponent = this.magnitude() + Number(shift);
    const rounded = Math.abs(exponent) < 6 ? String(Number(`${digits}e${exponent}`)) : `${Number(digits)}e${exponent}`;
    return `${Fraction.parse(rounded)?.compare(this) === 0 ? '' : '≈'}${rounded.replace(/^-/, '−')}`;
  }
}

const powerOfTen = (power) => (power < 0 ? new Fraction(1n, 10n ** BigInt(-power)) : new Fraction(10n ** BigInt(power)));
const ratio = (top, bottom) => new Fraction(BigInt(top), BigInt(bottom));
/** A fraction close to a floating-point share. */
const nearly = (share) => ratio(Math.round(share * 1e4), 1e4);
const least = (values) => values.reduce((a, b) => (b.compare(a) < 0 ? b : a));
const greatest = (values) => values.reduce((a, b) => (b.compare(a) > 0 ? b : a));

/** Integers in the proportions of the fractions. */
function proportions(fractions) {
  const common = fractions.reduce((lcm, { bottom }) => (lcm / gcd(lcm, bottom)) * bottom, 1n);
  return fractions.map(({ top, bottom }) => top * (common / bottom));
}

const ZERO = new Fraction(0n);
const ONE = new Fraction(1n);

/** A row of the page's data as half-spaces. Each says that `row · (x, 1)` is at least zero, or above it. */
const sidesOf = remembered((text) => {
  const row = text.replace(/[>=]$/, '').split(',').map(BigInt);
  const side = { row, strict: text.endsWith('>') };
  return text.endsWith('=') ? [side, { row: row.map((n) => -n), strict: false }] : [side];
});

/** A region's pieces as lists of half-spaces. */
const halfSpaces = remembered((region) => region.map((piece) => (piece === '' ? [] : piece.split(';').flatMap(sidesOf))));

const satisfies = (sides, point) => sides.every(({ row, strict }) => sign(dot(row, point)) >= Number(strict));

function contains(region, values) {
  const point = proportions([...values, ONE]);
  return halfSpaces(region).some((sides) => satisfies(sides, point));
}
