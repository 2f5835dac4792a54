import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { previewPlan, pullDocument } from '../../../../../shared/publishing/pipeline/planning.ts';
import { Publisher } from '../../../../support/publisher.ts';

export const ALL = { allow: ['price-changes', 'restrictions'] };

export const example = (type) =>
  parse(readFileSync(new URL(`../../../../../examples/listings/${type}.yaml`, import.meta.url), 'utf8'));

export function edited(document, edit) {
  const copy = structuredClone(document);
  edit(copy);
  return copy;
}

export const versionLike = (listing, title) => ({ ...structuredClone(listing.versions[0]), title });

export const outline = ({ steps }) =>
  steps.map(({ request }) => request.ChangeSet?.map(({ ChangeType }) => ChangeType).join(' ') ?? 'tags');

export const errorsIn = ({ problems }) =>
  problems.filter(({ severity }) => severity === 'error').map(({ path }) => path);

export class Seller extends Publisher {
  #count = 0;
  #earlier;

  /** A seller whose product has been made from the document. */
  static async of(document) {
    const seller = new Seller();
    const { entities } = await seller.settle(document);
    [seller.productId, seller.offerId] = ['Product', 'Offer'].map(
      (kind) => entities.find(({ type }) => type.includes(kind))?.id,
    );
    return seller;
  }

  /** A new deployment in the same AWS account. */
  redeployed() {
    const fresh = new Seller({ seed: 2 });
    fresh.catalog = this.catalog;
    fresh.catalogClient = this.catalogClient;
    fresh.#earlier = this;
    return fresh;
  }

  /** The Catalog's quotas are by the second, and the client here has none of the SDK's retries. */
  pause() {
    for (const { clock } of [this, this.#earlier ?? this]) clock.moveTo(clock.now() + 1000);
  }

  plan(document) {
    this.pause();
    return this.run((ports) => previewPlan(ports, document));
  }

  pull(id = this.productId) {
    this.pause();
    return this.run((ports) => pullDocument(ports, 'Listing', id));
  }

  async apply(document, more = {}) {
    this.pause();
    const id = `apply-${++this.#count}`;
    await this.publish(id, document, more);
    return this.outcome(id);
  }

  async outcome(id) {
    for (let round = 0; round < 30 && !(await this.publication(id)).finishedAt; round++) {
      this.#earlier?.clock.moveTo(this.#earlier.clock.now() + 5 * 60_000);
      await this.advance(5);
    }
    return this.publication(id);
  }

  /** Applies it, and expects nothing to be left to do. */
  async settle(document, more = {}) {
    const publication = await this.apply(document, more);
    expect(publication).toMatchObject({ status: 'succeeded', errors: [] });
    await this.expectSettled(document);
    return publication;
  }

  async expectSettled(document) {
    const plan = await this.plan(document);
    expect([plan.changes, plan.steps, errorsIn(plan)]).toEqual([[], [], []]);
  }

  /** Its errors, each after its path, whether `validate` or `plan` finds them. */
  refusals(document) {
    return this.plan(document).then(
      ({ problems, steps }) => {
        const errors = problems.filter(({ severity }) => severity === 'error');
        if (errors.length > 0) expect(steps).toEqual([]);
        return errors.map(({ path, message }) => `${path}: ${message}`);
      },
      ({ message }) => message.split('\n'),
    );
  }

  /** Besides the one that the simulated Catalog starts with. */
  products() {
    return this.catalog.entities().filter(({ type, id }) => type.includes('Product') && id !== 'prod-acme');
  }
}
