/** An exact rational number, in lowest terms. */
export class Fraction {
  readonly numerator: bigint;
  readonly denominator: bigint;

  constructor(numerator: bigint, denominator = 1n) {
    let [divisor, rest] = [denominator, numerator < 0n ? -numerator : numerator];
    while (rest > 0n) [divisor, rest] = [rest, divisor % rest];
    this.numerator = numerator / divisor;
    this.denominator = denominator / divisor;
  }

  /** From a decimal number, zero or more. */
  static of(value: string | number | bigint): Fraction {
    const match = /^(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/.exec(String(value));
    if (!match) throw new Error(`${value} is not a quantity.`);
    const [, whole, decimals = '', exponent = '0'] = match;
    const shift = BigInt(exponent) - BigInt(decimals.length);
    const digits = BigInt(whole + decimals);
    return shift < 0n ? new Fraction(digits, 10n ** -shift) : new Fraction(digits * 10n ** shift);
  }

  plus({ numerator, denominator }: Fraction): Fraction {
    return new Fraction(
      this.numerator * denominator + numerator * this.denominator,
      this.denominator * denominator,
    );
  }

  minus({ numerator, denominator }: Fraction): Fraction {
    return this.plus(new Fraction(-numerator, denominator));
  }

  dividedBy({ numerator, denominator }: Fraction): Fraction {
    return new Fraction(this.numerator * denominator, this.denominator * numerator);
  }

  exceeds({ numerator, denominator }: Fraction): boolean {
    return this.numerator * denominator > numerator * this.denominator;
  }

  /** How far it exceeds the other, or zero. */
  above(other: Fraction): Fraction {
    return this.exceeds(other) ? this.minus(other) : ZERO;
  }

  /** The whole units in it. */
  whole(): bigint {
    return this.numerator / this.denominator;
  }

  /** Such as `5` or `1/3`. */
  toString(): string {
    return this.denominator === 1n ? `${this.numerator}` : `${this.numerator}/${this.denominator}`;
  }

  toJSON(): string {
    return this.toString();
  }
}

export const ZERO = new Fraction(0n);

export const sum = (values: Fraction[]): Fraction => values.reduce((a, b) => a.plus(b), ZERO);
export const greatest = (values: Fraction[]): Fraction =>
  values.reduce((a, b) => (b.exceeds(a) ? b : a), ZERO);
export const lesser = (a: Fraction, b: Fraction): Fraction => (a.exceeds(b) ? b : a);
