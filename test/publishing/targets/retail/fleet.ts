import assert from 'node:assert/strict';
import { acceptPublication } from '../../../../shared/publishing/pipeline/intake.ts';
import { sweep } from '../../../../shared/publishing/pipeline/pipeline.ts';
import { handleStatusMessage } from '../../../../shared/runtime/publishing/messages.ts';
import { PRODUCT_ID } from '../../../support/publisher.ts';
import { inUs, Seller } from './seller.ts';

const FUNCTIONS = 3;
const TIMEOUT = 60_000;
const BEAT = 1000;
const SWEEP_EVERY = 300_000;
const AMAZON_LATENCY = 200;

const LISTING = { kind: 'Listing', type: 'saas', id: PRODUCT_ID, information: { title: 'A new title' } };
const OFFER = {
  kind: 'PrivateOffer',
  name: 'Globex 2027',
  product: 'acme',
  buyers: ['222233334444'],
  expires: '2027-01-31',
  duration: 'P12M',
  discount: '20%',
};

/**
 * The publishing functions as they are deployed, in virtual time: several at once, each with a pace of its own and a
 * time limit, behind an index that lags by up to a second. Amazon takes five minutes over each submission.
 */
export class Fleet extends Seller {
  invocations = 0;
  /** Set it to fail some calls: `(name) => boolean`. */
  fails = () => false;
  #idle = Array.from({ length: FUNCTIONS }, () => this.connect());
  #nextSweep = this.clock.now() + SWEEP_EVERY;
  #model = inUs();

  constructor() {
    super();
    this.control('settings', { processingSeconds: 300 });
    this.dynamo.isLagging = true;
    this.intercept = async (name, proceed) => {
      if (this.fails(name)) throw new Error('socket hang up');
      const answer = await proceed();
      if (/^[A-Z]+$/.test(name)) await this.clock.sleep(AMAZON_LATENCY);
      return answer;
    };
  }

  accept(id, document, more = {}) {
    return this.clock.run(acceptPublication(this.ports(), { id, document, ...more }, 'refuse'));
  }

  async acceptCatalogue(count) {
    for (let index = 0; index < count; index++) {
      await this.accept(`sku-${index}`, { ...this.#model, sku: `SKU-${index}` });
    }
  }

  /** Lets time pass until `isDone`, and gives the seconds that it took. */
  async runUntil(isDone, limitHours = 8) {
    const start = this.clock.now();
    const beat = async () => {
      while (!isDone()) {
        assert.ok(this.clock.now() - start < limitHours * 3_600_000, 'It never ended.');
        this.dynamo.catchUp();
        this.tick();
        if (this.clock.now() >= this.#nextSweep) {
          this.#nextSweep += SWEEP_EVERY;
          await sweep(this.ports());
        }
        for (const targets of this.#idle.splice(0)) void this.#consume(targets);
        await this.clock.sleep(BEAT);
      }
    };
    await this.clock.run(beat());
    return (this.clock.now() - start) / 1000;
  }

  /** Publishes a document while other work goes on, and gives the seconds until it is announced. */
  async secondsFor(id, document, more) {
    await this.accept(id, document, more);
    const outcome = () =>
      this.published.find(({ detail }) => detail.publication.id === id)?.detail.publication;
    const seconds = await this.runUntil(outcome);
    assert.deepEqual(
      [outcome().status, outcome().errors, outcome().steps.length > 0],
      ['succeeded', [], true],
    );
    return seconds;
  }

  /** The seconds that a listing takes, and then a private offer. */
  async secondsForOthers() {
    return (await this.secondsFor('listing', LISTING)) + (await this.secondsFor('offer', OFFER));
  }

  /** The calls to Listings Items, or those of one method. */
  countCalls(method = '') {
    return this.calls.filter((call) => call.startsWith(method) && call.includes('/listings/')).length;
  }

  async #consume(retail) {
    for (let message = this.queues.status.shift(); message; message = this.queues.status.shift()) {
      this.invocations++;
      const endsAt = this.clock.now() + TIMEOUT;
      const ports = this.ports(this.intercept);
      const targets = { ...ports.targets, ...retail };
      await handleStatusMessage({ ...ports, targets }, message, () => endsAt - this.clock.now()).catch(() =>
        this.delayed.push({ nudge: message, at: this.clock.now() + 6 * TIMEOUT }),
      );
      assert.ok(this.clock.now() <= endsAt, 'A function ran out of time.');
    }
    this.#idle.push(retail);
  }
}
