import { AwsError, LostReply } from '../../sandbox/aws-json.ts';
import { Faults } from '../../sandbox/faults.ts';
import { createMarketplace } from '../../sandbox/marketplace/index.ts';
import { DynamoTable } from '../../shared/base/store/dynamo-table.ts';
import { billingReviews } from '../../shared/billing/metering/ledger/reviews.ts';
import { adjustmentApi } from '../../shared/billing/refunds/adjustment-api.ts';
import { invoiceReader } from '../../shared/billing/refunds/invoice-api.ts';
import { entitlementPacer, entitlementReader } from '../../shared/billing/subscriptions/entitlement-api.ts';
import { agreementApi } from '../../shared/billing/subscriptions/reconcile/agreement-api.ts';
import { MemoryDynamo } from './memory-dynamo.ts';
import { seededChance, seededRandom, VirtualClock } from './virtual-clock.ts';

const TIME_FIELDS =
  /^(Timestamp|ExpirationDate|startTime|endTime|acceptanceTime|lastUpdateTime|trialEndTime|chargeDate|issuedTime)$/;

export const connectionReset = () => Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' });

function inSeconds(key, value) {
  return key === 'createdAfter' ? this[key].getTime() / 1000 : value;
}

/** Calls a simulated service and gives what the SDK would: dates for times, and its kind of errors. */
function asTheSdk(operation, input) {
  try {
    const revive = (key, value) =>
      TIME_FIELDS.test(key) && value !== null ? new Date(value * 1000) : (value ?? undefined);
    return JSON.parse(JSON.stringify(operation(JSON.parse(JSON.stringify(input, inSeconds)))), revive);
  } catch (error) {
    if (error instanceof LostReply) throw connectionReset();
    if (error instanceof AwsError) error.$metadata = { httpStatusCode: error.status };
    throw error;
  }
}

/** The table, the queues, the bus and the simulated Marketplace, in memory and in virtual time. */
export class MemoryAws {
  dynamo = new MemoryDynamo();
  /** Messages that wait, by queue. */
  queues = { lifecycle: [], seal: [] };
  /** What went to the seller's app. */
  published = [];
  meteringCalls = [];
  logs = [];
  counts = {};

  constructor(config, now, seed) {
    this.config = config;
    this.clock = new VirtualClock(now);
    this.random = seededRandom(seed);
    this.chance = seededChance(this.random);
    this.world = {
      accountId: '111122223333',
      now: this.clock.now,
      elapsedMs: this.clock.now,
      random: this.random,
      putEvent: (event) => this.queues.lifecycle.push(event),
      publish: (TopicArn, Message) =>
        this.queues.lifecycle.push({
          TopicArn,
          Message,
          Timestamp: new Date(this.clock.now()).toISOString(),
        }),
    };
    this.faults = new Faults(this.world);
    this.marketplace = createMarketplace({
      world: this.world,
      faults: this.faults,
      products: config.products,
    });
  }

  /** The ports of one invocation. Each call that leaves it goes through `intercept(name, proceed, input)`. */
  ports(intercept = (_name, proceed) => proceed(), skewMs = 0) {
    const { config, chance, marketplace } = this;
    const clock = { now: () => this.clock.now() + skewMs, sleep: this.clock.sleep };
    const outside = (name, effect) => async (input) => intercept(name, () => effect(input), input);
    const client = (answer) => ({
      send: async (command) =>
        intercept(command.constructor.name.replace('Command', ''), () => answer(command), command.input),
    });
    const marketplaceClient = client(({ constructor: { name }, input }) =>
      asTheSdk(marketplace[name[0].toLowerCase() + name.slice(1, -'Command'.length)], input),
    );
    const queue = (name) => ({
      send: outside('SendMessageBatch', (messages) => this.queues[name].push(...messages)),
    });
    const logAt = (level) => (message, fields) => this.logs.push({ level, message, ...fields });
    const table = new DynamoTable({
      client: client((command) => this.dynamo.send(command)),
      name: 'table',
      clock,
      chance,
    });
    return {
      config,
      clock,
      chance,
      table,
      reviews: billingReviews({ table, clock, chance }),
      log: { info: logAt('info'), warn: logAt('warn'), error: logAt('error') },
      metrics: {
        count: (name, value = 1) => Object.assign(this.counts, { [name]: (this.counts[name] ?? 0) + value }),
      },
      prompts: queue('lifecycle'),
      sealQueue: queue('seal'),
      bus: { publish: outside('PutEvents', (events) => this.published.push(...events)) },
      resolveToken: outside('ResolveCustomer', (token) => this.#resolve(token)),
      batchMeterUsage: outside('BatchMeterUsage', (request) => {
        this.meteringCalls.push({ at: this.clock.now(), request });
        return asTheSdk(marketplace.batchMeterUsage, request);
      }),
      agreementApi: agreementApi(marketplaceClient, clock),
      readInvoices: invoiceReader(marketplaceClient, clock),
      adjustments: adjustmentApi(marketplaceClient, clock),
      getEntitlements: entitlementReader(marketplaceClient, entitlementPacer(clock, 'reconcile')),
    };
  }

  #resolve(RegistrationToken) {
    try {
      const answer = asTheSdk(this.marketplace.resolveCustomer, { RegistrationToken });
      return {
        productCode: answer.ProductCode,
        accountId: answer.CustomerAWSAccountId,
        licenseArn: answer.LicenseArn,
        agreementId: answer.Metadata?.AgreementId,
        customerIdentifier: answer.CustomerIdentifier,
      };
    } catch (error) {
      if (error.name === 'ExpiredTokenException') return 'expired';
      if (error.name === 'InvalidTokenException') return 'invalid';
      throw error;
    }
  }
}
