// Exact numbers and membership. No floating-point value decides anything here.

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

const dot = (a, b) => a.reduce((sum, n, at) => sum + n * b[at], 0n);

class Fraction {
  constructor(top, bottom = 1n) {
    [this.top, this.bottom] = reduced(bottom < 0n ? [-top, -bottom] : [top, bottom]);
  }

  /** Reads an integer, a decimal or a fraction, or returns null. */
  static parse(text) {
    const parts = /^\s*([-−+]?)(\d*)(?:\.(\d*))?\s*(?:\/\s*(\d*[1-9]\d*))?\s*$/.exec(text);
    if (!parts) return null;
    const [, mark, whole, decimals = '', bottom = '1'] = parts;
    if (whole + decimals === '') return null;
    const top = BigInt(whole + decimals);
    return new Fraction(mark === '' || mark === '+' ? top : -top, BigInt(bottom) * 10n ** BigInt(decimals.length));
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

  /** The least of 1, 2 and 5 times a power of ten that is at least this positive number. */
  roundStep() {
    const power = BigInt(String(this.top).length - String(this.bottom).length - 1);
    const unit = power < 0n ? new Fraction(1n, 10n ** -power) : new Fraction(10n ** power);
    const steps = [1n, 2n, 5n, 10n, 20n, 50n, 100n].map((digit) => unit.times(new Fraction(digit)));
    return steps.find((step) => step.compare(this) >= 0);
  }

  /** For drawing only. */
  approximately() {
    return Number((this.top << 24n) / this.bottom) / 2 ** 24;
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
}

/** Integers in the proportions of the fractions. */
function proportions(fractions) {
  const common = fractions.reduce((lcm, { bottom }) => (lcm / gcd(lcm, bottom)) * bottom, 1n);
  return fractions.map(({ top, bottom }) => top * (common / bottom));
}

const ZERO = new Fraction(0n);
const ONE = new Fraction(1n);
const parsedRegions = new WeakMap();

/** A region's pieces as lists of half-spaces. Each says that `row · (x, 1)` is at least zero, or above it. */
function halfSpaces(region) {
  const sides = ({ coefficients, relation, bound }) => {
    const row = [...coefficients.map(BigInt), -BigInt(bound)];
    const side = { row, strict: relation === '>' };
    return relation === '==' ? [side, { row: row.map((n) => -n), strict: false }] : [side];
  };
  if (!parsedRegions.has(region)) parsedRegions.set(region, region.map((piece) => piece.flatMap(sides)));
  return parsedRegions.get(region);
}

const satisfies = (sides, point) => sides.every(({ row, strict }) => sign(dot(row, point)) >= Number(strict));

function contains(region, values) {
  const point = proportions([...values, ONE]);
  return halfSpaces(region).some((sides) => satisfies(sides, point));
}
