import assert from 'node:assert/strict';
import { forEachEvent } from '../../shared/billing/metering/events/reading.ts';
import { readParts } from '../../shared/billing/metering/explain/parts.ts';
import { readSubscriptionsOf } from '../../shared/billing/subscriptions/store.ts';
import { referenceBill } from '../reference/biller.ts';
import { Fraction, sum, ZERO } from '../reference/fraction.ts';
import { SPIKE } from './products.ts';

const HOUR = 3_600_000;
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
      ({ per, included = 0 }) => per === rules.per && String(included) === (rules.included ?? '0'),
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
    const verdicts = referenceBills(simulation, buyer, own).map((reference) => {
      try {
        for (const dimension of Object.keys(buyers.productOf(buyer).dimensions)) {
          const isOwn = (line) =>
            line.dimension === dimension && (line.accountId ?? buyer.accountId) === buyer.accountId;
          const charged = sum(
            items.filter((item) => isOwn(item) && item.charged).map(({ quantity }) => Fraction.of(quantity)),
          );
          const name = `${buyer.customer} ${dimension}`;
          lost[name] = judgeDimension(simulation, buyer, name, {
            charged,
            parts: standings.filter(isOwn),
            // Usage whose cover is unknown has not drawn on an entitlement that it shares.
            hasUnknowns: unknownIn(standings).exceeds(ZERO),
            events: own.filter(isOwn),
            reference: reference[dimension],
          });
        }
        judgeFavour(buyers.productOf(buyer), buyer, lost);
        return undefined;
      } catch (error) {
        return error;
      }
    });
    if (verdicts.every(Boolean)) throw verdicts[0];
  }
  return lost;
}

/** A lost amendment that is dated early lets one dimension take what another would have had, so they count together. */
function judgeFavour({ dimensions }, { customer }, bills) {
  const allowanceOf = (key) => dimensions[key].overageOf ?? dimensions[key];
  for (const sharing of Map.groupBy(Object.keys(dimensions), allowanceOf).values()) {
    const [owed, most] = ['owed', 'most'].map((figure) =>
      sum(sharing.map((key) => bills[`${customer} ${key}`][figure])),
    );
    assert.ok(
      !owed.exceeds(most),
      `Overcharged. ${customer} ${sharing}: ${owed} are owed or billed, and at most ${most} can be.`,
    );
  }
}

/** One for each of the settings under which an adoption may have gone through. */
function referenceBills({ aws, buyers }, buyer, events) {
  const { tried = [undefined], ...adoption } = buyer.adoption ?? {};
  return [...new Set(tried)].map((settings) =>
    referenceBill({
      history: buyers.historyOf(buyer),
      identity: buyers.productOf(buyer).identity,
      now: aws.clock.now(),
      events,
      adoption: settings && { ...adoption, settings },
    }),
  );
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

function judgeDimension({ buyers }, buyer, name, { charged, parts, hasUnknowns, events, reference }) {
  const { lateUsage, quantities } = buyers.productOf(buyer);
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

  const history = buyers.historyOf(buyer);
  const agreements = history.flatMap((license) => license.agreements);
  const hasEnded = history.some(({ endsAt }) => endsAt !== undefined);
  const arrivedLate = events.some(
    ({ time, receivedAt }) => receivedAt >= Math.floor(time / HOUR) * HOUR + HOUR,
  );
  // Each of these is owed and not billed, and is allowed only where the buyer's history gives a rule's cause for it.
  const excuses = {
    carried_on: true,
    late: lateUsage === 'drop' && arrivedLate,
    paid_term_awaited: agreements.some(({ trialEndsAt }, index) => index > 0 && trialEndsAt),
    ...Object.fromEntries(
      ['subscription_ended', 'below_one_unit', 'written_off', 'over_limit', 'spike', 'paused'].map(
        (reason) => [reason, hasEnded],
      ),
    ),
  };
  const notOwed = ['entitlement_unknown', 'outside_subscription', 'unpriced'];
  const unbilled = parts.filter(
    ({ state, reason }) =>
      ['pending', 'unconfirmed', 'unbillable'].includes(state) && !notOwed.includes(reason),
  );
  for (const { state, reason, units } of unbilled)
    assert.ok(excuses[reason], `${name}: ${units} are ${state} as ${reason}, with no cause.`);
  const step = quantities === 'decimal' ? MILLIONTH : Fraction.of(1);
  const fractions = shown('pending', 'carried_on');
  assert.ok(step.exceeds(fractions) || excuses.paid_term_awaited, `${name}: ${fractions} are still pending.`);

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
