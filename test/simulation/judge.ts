import assert from 'node:assert/strict';
import { forEachEvent } from '../../shared/billing/metering/events/reading.ts';
import { readParts } from '../../shared/billing/metering/explain/parts.ts';
import { readSubscriptionsOf } from '../../shared/billing/subscriptions/store.ts';
import { referenceBill } from '../reference/biller.ts';
import { Fraction, sum, ZERO } from '../reference/fraction.ts';
import { excusesFor } from './excuses.ts';
import { SPIKE } from './products.ts';

const STATES = ['billed', 'pending', 'covered', 'unconfirmed', 'unbillable'];
const MILLIONTH = Fraction.of('0.000001');
/** Two clocks can be this far apart. */
const SKEW = 200_000;

/** The events in the table. Their quantities and settings are checked against the app's own list before they are used. */
async function storedEvents({ aws, app }) {
  const hours = new Set(
    [...aws.dynamo.partitions.keys()].filter((pk) => pk.startsWith('entries#')).map((pk) => pk.slice(0, -2)),
  );
  const events = [];
  for (const [, subscriptionId, hour] of [...hours].map((pk) => pk.split('#')))
    await forEachEvent(aws.ports().table, { subscriptionId, hour: Date.parse(hour) }, (event) =>
      events.push(event),
    );

  const byId = Map.groupBy(events, ({ id }) => id);
  for (const [id, copies] of byId) assert.equal(copies.length, 1, `${id} is counted twice.`);
  for (const id of app.acknowledged.keys()) assert.ok(byId.has(id), `${id} was acknowledged and lost.`);
  return events.map(({ id, time, quantity, key, rules, voided, receivedAt }) => {
    const { event, buyer, settings: tried } = app.sent.get(id);
    const settings = tried.find(
      ({ per, included = 0, aggregate, period = 'hour' }) =>
        per === rules.per &&
        String(included) === (rules.included ?? '0') &&
        aggregate === rules.aggregate &&
        period === (rules.period ?? 'hour'),
    );
    assert.ok(settings, `${id} is stored with settings that were never in force when it was sent.`);
    assert.equal(
      key ?? `${Fraction.of(quantity)}`,
      event.key ?? `${Fraction.of(event.quantity)}`,
      `${id} has changed.`,
    );
    assert.equal(time, event.timestamp ? Date.parse(event.timestamp) : time, `${id} has another time.`);
    return { ...event, buyer, time, receivedAt, settings, voided: voided !== undefined };
  });
}

function judgeVoids({ operator, app }, events) {
  const names = ({ events: ids, customer, dimension, from, to }, event) =>
    ids?.some(({ id }) => id === event.id) ??
    (event.customer === customer && event.dimension === dimension && event.time >= from && event.time < to);
  for (const event of events) {
    const voids = operator.voids.filter(({ request }) => names(request, event));
    const isOwed = voids.some(
      ({ request, isAcknowledged, isHandedOn, askedAt }) =>
        isAcknowledged &&
        (request.events || app.acknowledged.get(event.id) < askedAt - (isHandedOn ? SKEW : 0)),
    );
    assert.ok(
      event.voided ? voids.length > 0 : !isOwed,
      `${event.id} is ${event.voided ? 'voided unasked' : 'not voided'}.`,
    );
  }
}

/** Holds at every moment, whatever has gone wrong. */
export async function judgeSafety(simulation) {
  const { aws, buyers } = simulation;
  await storedEvents(simulation);
  for (const { quantity, accountId } of aws.marketplace.bill().items.filter(({ charged }) => charged))
    assert.ok(Number(quantity) < SPIKE / 100, `A spike of ${accountId} was billed past its limit.`);
  // The list of all subscriptions comes from the index, which may be lagging.
  for (const { accountId } of buyers.all) {
    for (const line of await aws.summary({ customer: accountId })) {
      const parts = sum(STATES.map((state) => Fraction.of(line[state])));
      assert.equal(
        `${parts}`,
        `${Fraction.of(line.accepted)}`,
        `The states of ${accountId} ${line.dimension} do not add up.`,
      );
    }
  }
}

/**
 * Holds once the faults have stopped and the operator has settled what waited. Gives, for each buyer and dimension,
 * the billed units that were lost to the end of a subscription.
 */
export async function judgeBills(simulation) {
  const { aws, buyers } = simulation;
  const events = await storedEvents(simulation);
  judgeVoids(simulation, events);
  const { items } = aws.marketplace.bill();
  const lost = {};
  for (const buyer of buyers.all) {
    const own = events.filter((event) => event.buyer === buyer);
    const standings = await standingsOf(aws, buyer);
    const verdicts = referenceBills(simulation, buyer, own).map(({ reference, least }) => {
      try {
        for (const dimension of Object.keys(buyers.productOf(buyer).dimensions)) {
          const isOwn = (line) =>
            line.dimension === dimension && (line.accountId ?? buyer.accountId) === buyer.accountId;
          const charged = sum(
            items.filter((item) => isOwn(item) && item.charged).map(({ quantity }) => Fraction.of(quantity)),
          );
          const name = `${buyer.customer} ${dimension}`;
          lost[name] = judgeDimension(simulation, buyer, dimension, {
            charged,
            parts: standings.filter(isOwn),
            // Usage whose cover is unknown has not drawn on an entitlement that it shares.
            hasUnknowns: unknownIn(standings).exceeds(ZERO),
            events: own.filter(isOwn),
            reference: reference[dimension],
            least: least[dimension]?.owed ?? ZERO,
          });
        }
        judgeBounds(buyers.productOf(buyer), buyer, lost);
        return undefined;
      } catch (error) {
        return error;
      }
    });
    const { value: fault } = verdicts.next();
    if (fault && verdicts.every(Boolean)) throw fault;
  }
  return lost;
}

/** A lost amendment or an unknown cover lets one dimension take what another would have had, so they count together. */
function judgeBounds({ dimensions }, { customer }, bills) {
  const allowanceOf = (key) => dimensions[key].overageOf ?? dimensions[key];
  for (const sharing of Map.groupBy(Object.keys(dimensions), allowanceOf).values()) {
    const [owed, most, least] = ['owed', 'most', 'least'].map((figure) =>
      sum(sharing.map((key) => bills[`${customer} ${key}`][figure])),
    );
    const detail = `${customer} ${sharing}: ${owed} are owed or billed, and it must be from ${least} to ${most}.`;
    assert.ok(!owed.exceeds(most), `Overcharged. ${detail}`);
    assert.ok(!least.exceeds(owed), `Undercharged. ${detail}`);
  }
}

/** One for each way in which an adoption may have gone through. `least` dates a lost amendment in the buyer's favour. */
function referenceBills({ aws, buyers }, buyer, events) {
  const { tried = [undefined], ...adoption } = buyer.adoption ?? {};
  const history = buyers.historyOf(buyer);
  const attempts = tried.flatMap((attempt) =>
    attempt
      ? [0, -SKEW, SKEW].map((skew) => ({ ...adoption, ...attempt, at: attempt.at + skew }))
      : [attempt],
  );
  return attempts.values().map((attempt) => {
    const input = {
      identity: buyers.productOf(buyer).identity,
      now: aws.clock.now(),
      events,
      adoption: attempt,
    };
    const reference = referenceBill({ ...input, history });
    const { agreementId } = buyer.hasLostAmendment ?? {};
    return {
      reference,
      least: agreementId ? referenceBill({ ...input, history: atItsMost(history, agreementId) }) : reference,
    };
  });
}

/** The history, had that agreement granted throughout the most that it ever did. */
function atItsMost(history, agreementId) {
  const changed = structuredClone(history);
  const { contracts } = changed.flatMap(({ agreements }) => agreements).find(({ id }) => id === agreementId);
  const grants = contracts.flatMap(({ entitlements }) => Object.entries(entitlements));
  for (const contract of contracts)
    contract.entitlements = Object.fromEntries(grants.sort((a, b) => a[1] - b[1]));
  return changed;
}

/** What the summary is made of, in exact billed units. It shows event units, which differ once `per` has changed. */
async function standingsOf(aws, { accountId }) {
  const { table } = aws.ports();
  const subscriptions = await readSubscriptionsOf(table, accountId);
  const read = (subscription) =>
    aws.run((ports) => readParts(ports, subscription, [], { from: 0, to: Infinity }));
  const parts = [];
  for (const subscription of subscriptions) parts.push(...(await read(subscription)));
  return parts.map(({ line, state, reason, price, units: { s, n, d } }) => ({
    price: Number(price ?? 0),
    line,
    dimension: line.dimension,
    state,
    reason,
    units: new Fraction(s * n, d),
  }));
}

/** The usage of which nobody can say whether a contract covers it, because AWS never told and the operator cannot. */
function unknownIn(parts) {
  const shares = [...new Set(parts.map(({ line }) => line))].map(({ shares }) => shares.unknown);
  return sum(shares.filter((share) => share?.s > 0n).map(({ n, d }) => new Fraction(n, d)));
}

function judgeDimension(
  simulation,
  buyer,
  dimension,
  { charged, parts, hasUnknowns, events, reference, least },
) {
  const { buyers } = simulation;
  const { quantities } = buyers.productOf(buyer);
  const name = `${buyer.customer} ${dimension}`;
  const shown = (state, ...reasons) =>
    sum(
      parts
        .filter((part) => part.state === state && (reasons.length === 0 || reasons.includes(part.reason)))
        .map(({ units }) => units),
    );
  const paid = charged.minus(shown('credit')).minus(shown('refunded'));
  assert.equal(
    `${shown('billed')}`,
    `${paid}`,
    `${name}: ${shown('billed')} shown as billed, and AWS's charges less credits are ${paid}.`,
  );

  const agreements = buyers.historyOf(buyer).flatMap((license) => license.agreements);
  const excuses = excusesFor(simulation, buyer, dimension, { parts, events });
  const notOwed = ['entitlement_unknown', 'outside_subscription', 'unpriced'];
  const unbilled = parts.filter(
    ({ state, reason }) =>
      ['pending', 'unconfirmed', 'unbillable'].includes(state) && !notOwed.includes(reason),
  );
  for (const { state, reason, units, line } of unbilled)
    assert.ok(excuses[reason]?.(line), `${name}: ${units} are ${state} as ${reason}, with no cause.`);
  const step = quantities === 'decimal' ? MILLIONTH : Fraction.of(1);
  const fractions = shown('pending', 'carried_on');
  assert.ok(
    step.exceeds(fractions) || excuses.paid_term_awaited(),
    `${name}: ${fractions} are still pending.`,
  );

  const owed = paid.plus(sum(unbilled.map(({ units }) => units)));
  const { owed: wanted = ZERO, unpriced = ZERO } = reference ?? {};
  const unknown = unknownIn(parts);
  // Owed usage that only an unpriced successor could take is shown as unpriced too.
  const unpricedBeyond = shown('unbillable', 'unpriced').above(unpriced);
  assert.ok(
    !unpricedBeyond.exceeds(ZERO) || agreements.some(({ pricedDimensions }) => pricedDimensions),
    `${name}: shown as unpriced.`,
  );
  const detail = `${name}: the reference owes ${wanted}. Billed ${paid}, excused ${owed.minus(paid)}, unknown ${unknown}, unpriced ${unpricedBeyond}.`;
  const most = wanted.plus(unknown);
  assert.ok(!owed.exceeds(most) || buyer.hasLostAmendment, `Overcharged. ${detail}`);
  const isExact = !buyer.hasLostAmendment && !hasUnknowns;
  if (isExact) assert.equal(`${owed.plus(unpricedBeyond)}`, `${wanted}`, `Undercharged. ${detail}`);
  const refunded = parts
    .filter(({ state }) => state === 'refunded')
    .reduce(
      (worth, { price, units }) => worth + (price * Number(units.numerator)) / Number(units.denominator),
      0,
    );
  return {
    isExact,
    owed,
    most,
    least: least.minus(unknown).minus(unpricedBeyond),
    refunded,
    hasCredit: shown('credit').exceeds(ZERO),
    units: `${shown('unbillable', 'subscription_ended')}`,
  };
}

export function judgeStatuses({ aws, buyers }, subscriptions) {
  for (const buyer of buyers.all) {
    const isSubscribed = buyers.agreementsOf(buyer).some(({ startsAt }) => startsAt <= aws.clock.now());
    const active = subscriptions.filter(
      ({ accountId, status }) => accountId === buyer.accountId && status === 'active',
    );
    assert.equal(active.length, Number(isSubscribed), `${buyer.customer} has the wrong status.`);
  }
}

/** Every event that the stored state calls for has gone out. */
export function judgeAnnouncements({ published }, subscriptions, records, holds) {
  const heard = new Set(
    published.flatMap(({ type, detail }) => [detail.id, `${detail.subscription?.id} ${type}`]),
  );
  for (const { id, status } of subscriptions.filter((each) => ['active', 'ended'].includes(each.status))) {
    const type = status === 'active' ? 'Subscription Activated' : 'Subscription Ended';
    assert.ok(heard.has(`${id} ${type}`), `${type} was never sent for ${id}.`);
  }
  for (const { id, status, resolution } of records) {
    const isNews = ['unbillable', 'refused', 'unconfirmed', 'credited'].includes(status) && !resolution;
    assert.ok(!isNews || heard.has(`${id}.${status}`), `Nobody was told that ${id} is ${status}.`);
  }
  for (const { id, since } of holds.filter(({ overdue }) => overdue))
    assert.ok(heard.has(`${id}.${since}`), `Nobody was told of ${id}.`);
}
