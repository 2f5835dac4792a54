import { readFileSync } from 'node:fs';
import { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { parse } from 'yaml';
import { createRetail, SAMPLE_RETAIL } from '../../../../sandbox/retail/index.ts';
import { sweep } from '../../../../shared/publishing/pipeline/pipeline.ts';
import { previewPlan, pullDocument } from '../../../../shared/publishing/pipeline/planning.ts';
import { secretReader } from '../../../../shared/publishing/targets/retail/secrets.ts';
import { retailTargets } from '../../../../shared/publishing/targets/retail/target.ts';
import { connectionReset } from '../../../support/memory-aws.ts';
import { Publisher } from '../../../support/publisher.ts';

export const example = () =>
  parse(readFileSync(new URL('../../../../examples/retail/security-key.yaml', import.meta.url), 'utf8'));

export const SKU = example().sku;
export const stock = (quantity, more = {}) => ({
  fulfillment_availability: [{ fulfillment_channel_code: 'DEFAULT', quantity, ...more }],
});

/** The example in the US alone, with some attributes changed. */
export function inUs(attributes = {}, more = {}) {
  const document = example();
  const US = { attributes: { ...document.marketplaces.US.attributes, ...attributes }, ...more };
  return { ...document, marketplaces: { US } };
}

/** A backend that publishes to the simulated Amazon. Its login and pace last from call to call, as in a warm function. */
export class Seller extends Publisher {
  /** Billing has nothing to do here, so its minutes only deliver messages. */
  schedules = { 0: async () => {}, 1: async () => {}, 2: sweep, 4: async () => {} };
  calls = [];
  /** Set it to answer in Amazon's place. */
  answer;

  constructor(settings = {}) {
    super();
    const retail = { ...SAMPLE_RETAIL, ...settings };
    this.reconfigure({ ...this.config, publishing: { ...this.config.publishing, retail } });
    const world = { ...this.world, putEvent: (event) => this.queues.status.push(event) };
    this.retail = createRetail({ world, faults: this.faults, settings: SAMPLE_RETAIL });
    const secrets = new SecretsManagerClient({
      region: 'us-east-1',
      endpoint: 'http://127.0.0.1:1',
      credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
      requestHandler: {
        handle: async ({ method, headers, body }) => {
          const reply = this.#serve({ method, url: '/', headers, body: await new Response(body).text() });
          return {
            response: { statusCode: reply.status, headers: reply.headers, body: Buffer.from(reply.body) },
          };
        },
      },
    });
    this.readSecret = secretReader(secrets);
    this.targets = this.connect();
  }

  /** The targets of one more function, with a login and a pace of its own. */
  connect() {
    const through = (name, proceed) => (this.intercept ? this.intercept(name, proceed) : proceed());
    return retailTargets(super.ports(through), this.config.publishing.retail, {
      readSecret: (id) => this.readSecret(id),
      fetch: async (url, request) => through(request.method, () => this.#fetch(url, request)),
    });
  }

  #serve(call) {
    const reply = this.retail.recognise({ ...call, body: Buffer.from(call.body ?? '') }).run();
    if (reply === 'lost') throw connectionReset();
    return reply;
  }

  #fetch(address, request) {
    const { host, pathname, search, href } = new URL(address);
    this.calls.push(`${request.method} ${href}`);
    const answer = this.answer?.(href, request);
    if (answer) return answer;
    const { body, ...rest } = this.#serve({ ...request, url: `/${host}${pathname}${search}` });
    return new Response(body, rest);
  }

  ports(intercept, skewMs) {
    const ports = super.ports(intercept, skewMs);
    return { ...ports, targets: { ...ports.targets, ...this.targets } };
  }

  tick() {
    super.tick();
    this.retail.tick();
  }

  control(name, body = {}) {
    const path = `/sandbox/retail${name && `/${name}`}`;
    return this.retail.controls.find((control) => control.path === path).handle({ body });
  }

  /** Plays something that happens to the US listing. */
  inUs(name, body) {
    return this.control(name, { marketplace: 'US', sku: SKU, ...body });
  }

  get amazon() {
    return this.control('');
  }

  plan(document) {
    return this.run((ports) => previewPlan(ports, document));
  }

  pull(id) {
    return this.run((ports) => pullDocument(ports, 'RetailListing', id));
  }

  async apply(document, { minutes = 20, ...more } = {}) {
    this.applied = (this.applied ?? 0) + 1;
    await this.publish(`p${this.applied}`, document, more);
    await this.advance(minutes);
    return this.publication(`p${this.applied}`);
  }
}

export async function selling() {
  const seller = new Seller();
  await seller.apply(inUs());
  return seller;
}

// The SDK loads modules on its first call, which virtual time cannot wait for.
await new Seller().readSecret(SAMPLE_RETAIL.accounts[0].secret);
