/**
 * The reference biller: what one customer owes for one product, worked out naively from the whole history.
 * It is written from the billing rules alone and shares no code with the product, which is judged against it.
 *
 * Where the rules are silent, it reads them so:
 * - A successor is linked by AWS, or starts between 5 minutes before and an hour after its predecessor's end.
 * - With an identity other than `license`, all licences of an account are one subscription with one hourly
 *   peak. A return within the last hour continues it, and a later one starts afresh. Of the licences in force,
 *   the one that started last decides trial and price.
 * - Monthly allowances, and periods of a day or a month, carry through successors.
 * - `unique` compares its running count with the entitlement at the moment of each report.
 * - Of level reports with one timestamp, the highest stands. A level is billed for every hour that has ended
 *   by `now`, and for a licence's last hour.
 * - Sums that share an entitlement take it by hour and then by dimension, but a change of the entitlement
 *   cuts its hour in two.
 * - "Ends first" goes by the true end, so a cancellation can change which contract was used first.
 * - `included` and contracts come first. Only the rest is held or unpriced, and such a peak hides no owed one.
 * - An entitlement that is not a number is unknown.
 * - Each aggregate and period that a dimension has had is billed by itself.
 */
import { Fraction, greatest, lesser, sum, ZERO } from './fraction.ts';
import {
  type Chain,
  type Contract,
  chainsOf,
  changesIn,
  endOf,
  grantOf,
  HOUR,
  type Identity,
  type License,
  monthsSince,
  type Place,
  placeOf,
} from './history.ts';

type Decimal = string | number | bigint;

interface Settings {
  per?: Decimal;
  aggregate?: 'sum' | 'max' | 'level' | 'unique';
  period?: 'hour' | 'day' | 'month';
  included?: Decimal;
  overageOf?: string;
  overagePeriod?: 'term' | 'month';
}

interface UsageEvent {
  time: number;
  dimension: string;
  quantity?: Decimal;
  key?: string;
  voided?: boolean;
  /** The dimension's settings when the event was accepted. */
  settings: Settings;
  /** Among licences that run side by side, the ARN of the one that it was sent for, or of any in its chain. */
  license?: string;
}

interface Adoption {
  billFrom: number;
  /** The ARN of the adopted licence. By default the first. */
  license?: string;
  /** When it was made. `alreadyCovered` counts in the term in force then, or at `billFrom` if that is earlier. */
  at?: number;
  /** In event units, by dimension. */
  alreadyCovered?: Record<string, Decimal>;
  /** Of the dimensions in `alreadyCovered`, when it was made. */
  settings?: Record<string, Settings>;
}

export interface BillerInput {
  /** The customer's licences for the product, as the simulated Marketplace's `history()` gives them. */
  history: License[];
  identity: Identity;
  now: number;
  events: UsageEvent[];
  adoption?: Adoption;
  /** What an operator stated, oldest first. It counts only where AWS's entitlement is unknown. */
  statements?: Contract[];
}

/** In billed units, fractions included. */
export interface DimensionBill {
  owed: Fraction;
  /** By the ISO time of the usage hour. A long period is owed in the hours in which it rose. */
  owedByHour: Record<string, Fraction>;
  /** By the ARN of the licence that the usage belongs to. */
  owedByLicense: Record<string, Fraction>;
  trial: Fraction;
  included: Fraction;
  covered: Fraction;
  unpriced: Fraction;
  held: Fraction;
  /** The plain sum of the reports outside any licence or before `billFrom`, whatever the aggregate. */
  outside: Fraction;
}

type Part = Exclude<keyof DimensionBill, 'owedByHour' | 'owedByLicense'>;
type Usage = Omit<UsageEvent, 'license'> & Place & { units: Fraction };
type Grant = { term: Place['term']; units: Fraction };

const PERIOD_DIGITS = { hour: 13, day: 10, month: 7 };
const periodOf = (period: Settings['period'], at: number) =>
  new Date(at).toISOString().slice(0, PERIOD_DIGITS[period]);
const startOfHour = (at: number) => Math.floor(at / HOUR) * HOUR;
const billedUnits = (quantity: Decimal, { per = 1 }: Settings) =>
  Fraction.of(quantity).dividedBy(Fraction.of(per));
const aggregateOf = ({ settings }: Usage) => settings.aggregate ?? 'sum';
const includedOf = ({ settings }: Usage) => Fraction.of(settings.included ?? 0);
const groups = <T>(items: T[], keyOf: (item: T) => unknown[]) => [
  ...Map.groupBy(items, (it) => keyOf(it).join()).values(),
];

/** The bill of each dimension that the events name. */
export function referenceBill(input: BillerInput): Record<string, DimensionBill> {
  return new Biller(input).bills;
}

class Biller {
  readonly bills: Record<string, DimensionBill> = {};
  readonly #input: BillerInput;
  readonly #chains: Chain[];
  readonly #adopted: Chain | undefined;
  /** What contracts have covered of sums, by term and entitlement, and within that by month of the term. */
  readonly #drawn = new Map<string, Map<number, Fraction>>();

  constructor(input: BillerInput) {
    this.#input = input;
    this.#chains = chainsOf(input.history, input.identity);
    this.#adopted = input.adoption && this.#chainsWith(input.adoption.license)[0];
    const usage = this.#placeEvents();
    const of = (...aggregates: string[]) => usage.filter((it) => aggregates.includes(aggregateOf(it)));

    this.#drawAlreadyCovered();
    this.#billSums(of('sum'));
    const levels = groups(of('level'), (it) => [it.chain[0].arn, it.dimension]).flatMap((it) =>
      this.#standing(it),
    );
    for (const period of groups([...of('max', 'unique'), ...levels], (it) => this.#periodKey(it))) {
      this.#billPeak(aggregateOf(period[0]) === 'unique' ? runningCount(period) : period);
    }
  }

  /** Gives the events that lie in a licence, in time order. */
  #placeEvents(): Usage[] {
    const { events, identity } = this.#input;
    const usage: Usage[] = [];
    for (const event of events.toSorted((a, b) => a.time - b.time)) {
      this.bills[event.dimension] ??= emptyBill();
      if (event.voided) continue;
      const units = billedUnits(event.settings.aggregate === 'unique' ? 1 : event.quantity, event.settings);
      const place = placeOf(this.#chainsWith(event.license), identity, event.time);
      if (place && !this.#isBeforeBillFrom(place)) usage.push({ ...event, ...place, units });
      else this.#add('outside', event, units);
    }
    return usage;
  }

  #chainsWith(arn: string | undefined): Chain[] {
    const named = this.#input.history.find((license) => license.arn === arn);
    if (arn === undefined) return this.#chains;
    if (!named) throw new Error(`The history has no licence ${arn}.`);
    return this.#chains.filter((chain) =>
      this.#input.identity === 'license' ? chain.includes(named) : chain[0].accountId === named.accountId,
    );
  }

  #isBeforeBillFrom({ chain, at }: Place): boolean {
    const isBound = this.#adopted && this.#chainsWith(this.#adopted[0].arn).includes(chain);
    return Boolean(isBound) && at < this.#input.adoption.billFrom;
  }

  #drawAlreadyCovered(): void {
    if (!this.#adopted) return;
    const { billFrom, at = billFrom, alreadyCovered = {}, settings } = this.#input.adoption;
    const time = Math.max(Math.min(at, billFrom), this.#adopted[0].startsAt);
    const place = placeOf([this.#adopted], this.#input.identity, time);
    if (!place || place.term.isTrial) return;
    for (const [dimension, quantity] of Object.entries(alreadyCovered)) {
      if (!settings?.[dimension]) throw new Error(`The adoption needs the settings of ${dimension}.`);
      const usage = { ...place, settings: settings[dimension] };
      const term = this.#grants(usage).known[0]?.term ?? place.term;
      this.#draw(term, usage, billedUnits(quantity, usage.settings));
    }
  }

  #billSums(usage: Usage[]): void {
    for (const it of usage.filter(({ term }) => term.isTrial)) this.#add('trial', it, it.units);
    const paid = usage.filter(({ term }) => !term.isTrial);

    for (const month of groups(paid, (it) => [it.chain[0].arn, it.dimension, periodOf('month', it.at)])) {
      let used = ZERO;
      for (const it of month) {
        const free = lesser(it.units, includedOf(it).above(used));
        used = used.plus(free);
        it.units = it.units.minus(free);
        this.#add('included', it, free);
      }
    }

    for (const sharing of groups(paid, (it) => [it.chain[0].arn, it.settings.overageOf])) {
      for (const it of this.#inOrderOfCover(sharing)) {
        let rest = it.units;
        for (const { term, units } of this.#grants(it).known) {
          const covered = lesser(rest, units.above(this.#drawnSoFar(term, it)));
          this.#draw(term, it, covered);
          this.#add('covered', it, covered);
          rest = rest.minus(covered);
        }
        this.#add(this.#fateOfExcess(it), it, rest);
      }
    }
  }

  /** By each stretch of an hour in which the entitlement stays the same, then by dimension, then by time. */
  #inOrderOfCover(usage: Usage[]): Usage[] {
    const stretchOf = (it: Usage) => {
      const month = ({ startsAt }) => it.settings.overagePeriod === 'month' && monthsSince(startsAt, it.at);
      const grants = this.#grants(it).known.map(
        ({ term, units }) => `${term.id} ${units} ${month(term) || 0}`,
      );
      return [startOfHour(it.at), ...grants].join();
    };
    const stretches: Usage[][] = [];
    for (const [index, it] of usage.entries()) {
      if (index > 0 && stretchOf(it) === stretchOf(usage[index - 1])) stretches.at(-1).push(it);
      else stretches.push([it]);
    }
    const byDimension = (a: Usage, b: Usage) =>
      Number(a.dimension > b.dimension) - Number(a.dimension < b.dimension);
    return stretches.flatMap((stretch) => stretch.sort(byDimension));
  }

  #drawnSoFar(term: Grant['term'], { settings, at }: Usage): Fraction {
    const months = this.#drawn.get(`${term.id} ${settings.overageOf}`) ?? new Map();
    if (settings.overagePeriod === 'month') return months.get(monthsSince(term.startsAt, at)) ?? ZERO;
    return sum([...months.values()]);
  }

  #draw(term: Grant['term'], { settings, at }: Pick<Usage, 'settings' | 'at'>, units: Fraction): void {
    const key = `${term.id} ${settings.overageOf}`;
    const months = this.#drawn.get(key) ?? new Map();
    const month = monthsSince(term.startsAt, at);
    this.#drawn.set(key, months.set(month, units.plus(months.get(month) ?? ZERO)));
  }

  /** The reports of a level, and the standing one again at every hour and every change while a licence lives. */
  #standing(reports: Usage[]): Usage[] {
    const { identity, now } = this.#input;
    const { chain, time: first } = reports[0];
    const until = Math.min(now, Math.max(...chain.map(endOf)));
    const times = changesIn(chain).filter((time) => time > first && time <= until);
    for (let hour = startOfHour(first) + HOUR; hour <= until; hour += HOUR) times.push(hour);

    const repeats = times.flatMap((time) => {
      const place = placeOf([chain], identity, time);
      if (!place || place.isLastHour) return [];
      const latest = reports.findLast((it) => it.time <= time).time;
      const report = reports
        .filter((it) => it.time === latest)
        .reduce((a, b) => (b.units.exceeds(a.units) ? b : a));
      return [{ ...report, ...place, time }];
    });
    const hasEnded = ({ license }: Usage) =>
      (identity === 'license' ? [license] : chain).every((it) => endOf(it) <= now);
    return [...reports, ...repeats]
      .filter((it) => startOfHour(it.at) + HOUR <= now || hasEnded(it))
      .sort((a, b) => a.time - b.time);
  }

  #periodKey(usage: Usage): unknown[] {
    const { period = 'hour' } = usage.settings;
    const payer = period === 'hour' && this.#input.identity === 'license' ? usage.license : usage.chain[0];
    return [payer.arn, usage.dimension, aggregateOf(usage), periodOf(period, usage.at), usage.term.isTrial];
  }

  #billPeak(period: Usage[]): void {
    const [first] = period;
    const peak = greatest(period.map(({ units }) => units));
    if (first.term.isTrial) {
      this.#add('trial', first, peak);
      return;
    }
    let highest = ZERO;
    for (const fate of ['owed', 'unpriced', 'held'] as const) {
      for (const it of period.filter((candidate) => this.#fateOfExcess(candidate) === fate)) {
        const entitled = sum(this.#grants(it).known.map(({ units }) => units));
        const rise = it.units.above(includedOf(it).plus(entitled)).above(highest);
        highest = highest.plus(rise);
        this.#add(fate, it, rise);
      }
    }
    const included = lesser(peak.minus(highest), greatest(period.map(includedOf)));
    this.#add('included', first, included);
    this.#add('covered', first, peak.minus(highest).minus(included));
  }

  #grants({ paidTerms, settings: { overageOf }, at }: Pick<Usage, 'paidTerms' | 'settings' | 'at'>) {
    const statement = this.#input.statements?.findLast(({ from }) => from <= at);
    const grants = (overageOf === undefined ? [] : paidTerms).map((term) => {
      const units = grantOf(term, overageOf, at);
      if (units !== 'unknown' || !statement) return { term, units };
      return { term, units: Fraction.of(String(statement.entitlements[overageOf] ?? 0)) };
    });
    return {
      known: grants.filter((it): it is Grant => it.units instanceof Fraction),
      isAnyUnknown: grants.some(({ units }) => units === 'unknown'),
    };
  }

  #fateOfExcess(usage: Usage): Part {
    if (this.#grants(usage).isAnyUnknown) return 'held';
    return usage.term.agreement.pricedDimensions?.includes(usage.dimension) === false ? 'unpriced' : 'owed';
  }

  #add(part: Part, usage: UsageEvent | Usage, units: Fraction): void {
    const bill = this.bills[usage.dimension];
    bill[part] = bill[part].plus(units);
    if (part !== 'owed' || !units.exceeds(ZERO)) return;
    const { at, license } = usage as Usage;
    const hour = new Date(startOfHour(at)).toISOString();
    bill.owedByHour[hour] = units.plus(bill.owedByHour[hour] ?? ZERO);
    bill.owedByLicense[license.arn] = units.plus(bill.owedByLicense[license.arn] ?? ZERO);
  }
}

/** Each report of a `unique` period, with the count of distinct keys up to it. */
function runningCount(period: Usage[]): Usage[] {
  const seen = new Set<string>();
  let count = ZERO;
  return period.map((it) => {
    if (!seen.has(it.key)) count = count.plus(it.units);
    seen.add(it.key);
    return { ...it, units: count };
  });
}

function emptyBill(): DimensionBill {
  const parts = { trial: ZERO, included: ZERO, covered: ZERO, unpriced: ZERO, held: ZERO, outside: ZERO };
  return { owed: ZERO, owedByHour: {}, owedByLicense: {}, ...parts };
}
