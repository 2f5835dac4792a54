import { adopt } from '../../shared/billing/registration/adopt.ts';
import { claim } from '../../shared/billing/registration/claim.ts';
import { register } from '../../shared/billing/registration/register.ts';

const HOUR = 3_600_000;
const PRICED = { pricedDimensions: undefined, prices: { units: '0.25' } };

/** The buyers, and all that they do at AWS. */
export class Buyers {
  all = [];
  /** How often each thing was done, to show that a run had some. */
  done = Object.fromEntries(
    [
      'resales',
      'adoptions',
      'amendments',
      'lostAmendments',
      'renewals',
      'bookings',
      'sideContracts',
      'conversions',
      'lostConversions',
    ].map((name) => [name, 0]),
  );

  constructor(aws, chaos, dice) {
    Object.assign(this, { aws, chaos, dice });
  }

  productOf({ productName }) {
    return this.aws.config.products.find(({ name }) => name === productName);
  }

  historyOf({ accountId }) {
    return this.aws.marketplace.history({ accountId });
  }

  /** Those that are in force or booked. */
  agreementsOf(buyer) {
    return this.historyOf(buyer).flatMap(({ agreements }) =>
      agreements.filter(({ status }) => status === 'ACTIVE'),
    );
  }

  buy(traits = {}) {
    const { aws, dice } = this;
    const buyer = {
      productName: dice.pick(aws.config.products).name,
      customer: `tenant-${this.all.length}`,
      accountId: String(222_200_000_000 + this.all.length),
      isResale: dice.chance(0.15),
      isAdopted: dice.chance(0.15),
      ...traits,
    };
    this.all.push(buyer);
    this.done.resales += Number(buyer.isResale);
    buyer.first = buyer.isPlain
      ? aws.marketplace.purchase({ product: buyer.productName, accountId: buyer.accountId })
      : this.#purchase(buyer);
  }

  changeMind() {
    const { aws, dice } = this;
    const { marketplace } = aws;
    const buyer = dice.pick(this.all);
    if (!buyer.isKnown) return;
    const agreements = this.agreementsOf(buyer);
    const booked = agreements.find(({ startsAt }) => startsAt > aws.clock.now());
    const agreement = dice.pick(agreements.filter((each) => each !== booked));
    if (!agreement) return void (booked || this.#purchase(buyer));
    if (booked) return void (dice.chance(0.4) && marketplace.cancel(booked.id));

    const { id, endsAt, trialEndsAt } = agreement;
    const isInTrial = trialEndsAt > aws.clock.now();
    const { identity, dimensions } = this.productOf(buyer);
    const hasContracts = dimensions.units.overageOf !== undefined;
    // An amendment that is lost and then overwritten leaves no trace at AWS, so no biller could know of it.
    const canAmend = hasContracts && !buyer.hasLostAmendment;
    const amend = (notify) => marketplace.amend(id, { entitlements: this.#entitlements(), notify });
    const choices = [
      [true, 'cancellations', () => marketplace.cancel(id)],
      [
        true,
        'renewals',
        () =>
          marketplace[dice.pick(['renew', 'replace'])](id, { entitlements: this.#contractFor(buyer) ?? {} }),
      ],
      [canAmend, 'amendments', () => amend(true)],
      [canAmend, 'amendments', () => amend(true)],
      [
        canAmend && !buyer.isResale && this.#wasSeen(agreement) && dice.chance(0.4),
        'lostAmendments',
        () => Object.assign(buyer, { hasLostAmendment: amend(false) }),
      ],
      ...Array(3).fill([isInTrial, 'conversions', () => marketplace.convert(id)]),
      ...Array(6).fill([isInTrial, 'lostConversions', () => marketplace.convert(id, { notify: false })]),
      [
        endsAt < aws.clock.now() + 72 * HOUR && agreements.length === 1,
        'bookings',
        () => this.#book(buyer, agreement),
      ],
      [
        // AWS does not say which of two agreements charges a record that names no licence, so both charge alike.
        hasContracts &&
          identity !== 'license' &&
          agreements.length === 1 &&
          !agreement.pricedDimensions &&
          !isInTrial,
        'sideContracts',
        () =>
          Object.assign(buyer, {
            hasSideContract: this.#purchase(buyer, { trialDays: undefined, ...PRICED }),
          }),
      ],
    ];
    const [, name, act] = dice.pick(choices.filter(([isPossible]) => isPossible));
    this.done[name] = (this.done[name] ?? 0) + 1;
    act();
  }

  /** Each registers, or is adopted from an earlier integration, until that has gone through. */
  onboard() {
    const { aws, chaos } = this;
    const newcomers = this.all.filter(({ isKnown }) => !isKnown);
    return newcomers.map(async (buyer) => {
      if (buyer.isAdopted) return this.#adopt(buyer);
      const { token } = aws.marketplace.token(buyer.first.agreementId);
      const { code } = (await chaos.spawn((ports) => register(ports, token, false)))?.value ?? {};
      buyer.isKnown =
        code && (await chaos.spawn((ports) => claim(ports, code, buyer.customer))) !== undefined;
    });
  }

  /** Bookings go first, since they can hold on to a licence. */
  leave() {
    for (const { id } of this.all
      .flatMap((buyer) => this.agreementsOf(buyer))
      .sort((a, b) => b.startsAt - a.startsAt))
      this.aws.marketplace.cancel(id);
  }

  async #adopt(buyer) {
    const { aws, chaos, dice } = this;
    const { name, dimensions } = this.productOf(buyer);
    const { accountId, licenseArn, customerIdentifier, agreementId } = buyer.first;
    const thisHour = Math.floor(aws.clock.now() / HOUR) * HOUR;
    buyer.adoption ??= {
      billFrom: thisHour + dice.pick([0, 0, 2 * HOUR]),
      alreadyCovered: dimensions.units.overageOf ? { units: String(dice.between(0, 30)) } : undefined,
    };
    const { billFrom, alreadyCovered } = buyer.adoption;
    const request = {
      product: name,
      accountId,
      licenseArn,
      customerIdentifier,
      agreementId,
      billFrom,
      alreadyCovered,
    };
    const at = aws.clock.now();
    const answer = await chaos.spawn((ports) => adopt(ports, { ...request, customer: buyer.customer }));
    // A request without an answer may have been the one that counted.
    buyer.adoption.tried = [...(buyer.adoption.tried ?? []), { settings: dimensions, at }];
    buyer.isKnown = answer !== undefined;
    this.done.adoptions += Number(buyer.isKnown);
  }

  #purchase(buyer, more = {}) {
    const { aws, dice } = this;
    const entitlements = this.#contractFor(buyer);
    const termDays = dice.pick([undefined, undefined, 1, 2]);
    const isUnpriced = !buyer.isResale && dice.chance(0.06);
    const purchase = aws.marketplace.purchase({
      product: buyer.productName,
      accountId: buyer.accountId,
      resale: buyer.isResale,
      entitlements,
      termDays,
      autoRenew: termDays !== undefined && dice.chance(0.5),
      trialDays: termDays !== 1 && dice.chance(0.25) ? 1 : undefined,
      ...(isUnpriced ? { pricedDimensions: ['seats'] } : PRICED),
      ...more,
    });
    return purchase;
  }

  #book(buyer, { id, endsAt }) {
    const keepsLicense = this.aws.faults.settings.renewalKeepsLicense;
    if (this.aws.marketplace.snapshot().agreements.find((agreement) => agreement.id === id).autoRenew) return;
    this.#purchase(buyer, {
      startsAt: new Date(endsAt).toISOString(),
      sameLicenseAs: keepsLicense ? id : undefined,
      trialDays: undefined,
    });
  }

  /** Whether Stallkeeper has ever read these entitlements. If not, nothing shows what an amendment replaced. */
  #wasSeen({ id, contracts }) {
    const { pack } = contracts.at(-1).entitlements;
    return this.aws.published.some(
      ({ detail: { subscription } }) =>
        subscription?.agreementId === id &&
        subscription.entitlements.some(({ dimension, value }) => dimension === 'pack' && value === pack),
    );
  }

  /** Some buyers of a contract product pay as they go. */
  #contractFor(buyer) {
    return this.productOf(buyer).dimensions.units.overageOf && this.dice.chance(0.8)
      ? this.#entitlements()
      : undefined;
  }

  #entitlements() {
    const { dice } = this;
    return { pack: dice.between(1, 80), ...(dice.chance(0.8) && { users: dice.between(1, 15) }) };
  }
}
