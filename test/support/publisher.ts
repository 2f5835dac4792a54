import { acceptPublication, findPublication } from '../../shared/publishing/pipeline/intake.ts';
import { sweep } from '../../shared/publishing/pipeline/pipeline.ts';
import { publicationViewOf } from '../../shared/publishing/pipeline/view.ts';
import { catalogTargets } from '../../shared/publishing/targets/catalog/connect.ts';
import { createCatalogApi } from '../../shared/publishing/targets/catalog/service/adapter.ts';
import { createAgreementReader } from '../../shared/publishing/targets/catalog/service/agreements.ts';
import { DOCUMENT_KINDS } from '../../shared/runtime/config/targets.ts';
import { handleStatusMessage } from '../../shared/runtime/publishing/messages.ts';
import { acme, Backend, CONSUMERS, SCHEDULES } from './backend.ts';
import { catalogInMemory } from './catalog.ts';

export const PRODUCT_ID = 'prod-acme';

export const changeSetOf = (ChangeSetName, change) => ({
  Catalog: 'AWSMarketplace',
  ChangeSetName,
  ChangeSet: [change],
});

export const describing = (text, Identifier = PRODUCT_ID) =>
  changeSetOf(text, {
    ChangeType: 'UpdateInformation',
    Entity: { Type: 'SaaSProduct@1.0', Identifier },
    DetailsDocument: { ShortDescription: text },
  });

/** The SDK turns the Agreement API's seconds into dates. */
const withDates = (answer) =>
  JSON.parse(JSON.stringify(answer), (key, value) =>
    /(Time|Date)$/.test(key) && typeof value === 'number' ? new Date(value * 1000) : value,
  );

/** A backend with publishing on, against the simulated Catalog. */
export class Publisher extends Backend {
  schedules = { ...SCHEDULES, 2: sweep };
  consumers = { ...CONSUMERS, status: handleStatusMessage };
  /** Nudges that are not visible yet. */
  delayed = [];

  constructor({ config = acme(), ...options } = {}) {
    super({
      ...options,
      config: {
        ...config,
        publishing: {
          catalog: { ingestionRoles: ['arn:aws:iam::123456789012:role/*'] },
          ...config.publishing,
        },
      },
    });
    this.queues.status = [];
    const world = { ...this.world, putEvent: (event) => this.queues.status.push(event) };
    ({ catalog: this.catalog, client: this.catalogClient } = catalogInMemory(
      world,
      this.faults,
      this.config.products,
      this.marketplace,
    ));
  }

  tick() {
    super.tick();
    this.catalog.tick();
    const isDue = ({ at }) => at <= this.clock.now();
    this.queues.status.push(...this.delayed.filter(isDue).map(({ nudge }) => nudge));
    this.delayed = this.delayed.filter((each) => !isDue(each));
  }

  #enqueue(nudges, delaySeconds) {
    if (!delaySeconds) this.queues.status.push(...nudges);
    else this.delayed.push(...nudges.map((nudge) => ({ nudge, at: this.clock.now() + delaySeconds * 1000 })));
  }

  ports(intercept = (_name, proceed) => proceed(), skewMs = 0) {
    const ports = super.ports(intercept, skewMs);
    const send = async (command) =>
      intercept(
        command.constructor.name.replace('Command', ''),
        () => this.catalogClient.send(command),
        command.input,
      );
    const askMarketplace = async ({ constructor: { name }, input }) => {
      const operation = name.replace('Command', '');
      const call = this.marketplace[operation[0].toLowerCase() + operation.slice(1)];
      return intercept(operation, () => withDates(call(input)), input);
    };
    const catalog = createCatalogApi({ send }, ports.clock);
    const agreements = createAgreementReader({ send: askMarketplace }, ports.clock);
    return {
      ...ports,
      catalog,
      agreements,
      kinds: DOCUMENT_KINDS,
      targets: catalogTargets(ports, catalog, agreements),
      nudges: {
        send: async (nudges, delaySeconds) =>
          intercept('SendMessageBatch', () => this.#enqueue(nudges, delaySeconds), nudges),
      },
    };
  }

  async publish(id, document, more = {}) {
    await this.run((ports) => acceptPublication(ports, { id, document, ...more }, 'refuse'));
    await this.deliver();
  }

  publication(id) {
    return this.run(async (ports) => publicationViewOf(ports.table, await findPublication(ports, id)));
  }

  /** The sets that reached the Catalog, by its own state. */
  started() {
    return this.catalog.changeSets().filter(({ name }) => name !== 'Portal edit');
  }
}
