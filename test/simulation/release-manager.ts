import assert from 'node:assert/strict';
import { acceptPublication, requestCancellation } from '../../shared/publishing/pipeline/intake.ts';
import { changeSetOf, describing } from '../support/publisher.ts';

const PRODUCT_ID = 'prod-one';
const CREATION = { ChangeType: 'CreateProduct', Entity: { Type: 'SaaSProduct@1.0' }, DetailsDocument: {} };

/** Publishes and cancels, while a colleague works in the portal and the Catalog has faults of its own. */
export class ReleaseManager {
  /** Each has `id`, `document` and, once that is so, `isAcknowledged`. */
  requests = [];

  constructor(aws, chaos, dice) {
    Object.assign(this, { aws, chaos, dice });
    this.planned = dice.pick([0, 0, 0, 3]);
    aws.catalog.configure({
      tokenSeconds: dice.pick([60, 30 * 86_400]),
      preparingSeconds: dice.pick([0.5, 600, 7200]),
    });
  }

  act() {
    const { aws, chaos, dice, requests } = this;
    if (requests.length < this.planned && dice.chance(0.3)) {
      const id = `release-${requests.length}`;
      requests.push({
        id,
        document: dice.chance(0.4) ? changeSetOf(id, CREATION) : describing(id, PRODUCT_ID),
      });
    }
    if (dice.chance(0.05))
      aws.catalog.failNext({ code: dice.pick(['SERVER_FAULT', 'CLIENT_ERROR']), count: dice.between(1, 3) });
    const isUnlocked = () => aws.catalog.changeSets().every(({ endedAt }) => endedAt);
    if (dice.chance(0.05) && isUnlocked()) aws.catalog.openInPortal({ entity: PRODUCT_ID, seconds: 1800 });
    const doomed = requests.length > 0 && dice.chance(0.04) ? [dice.pick(requests)] : [];
    return [
      ...this.retry(),
      ...doomed.map(({ id }) => chaos.spawn((ports) => requestCancellation(ports, id))),
    ];
  }

  retry() {
    const unanswered = this.requests.filter(({ isAcknowledged }) => !isAcknowledged);
    return unanswered.map(async (request) => {
      const { id, document } = request;
      request.isAcknowledged = Boolean(
        await this.chaos.spawn((ports) => acceptPublication(ports, { id, document }, 'refuse')),
      );
    });
  }

  /** By the Catalog's own records, once the faults have stopped. */
  async judge() {
    const { aws } = this;
    for (const { id } of this.requests) {
      const sets = aws.started().filter(({ name }) => name.startsWith(`${id} `));
      const { status } = await aws.publication(id);
      const startedAgain = sets.slice(0, -1).find(({ failureCode }) => failureCode !== 'SERVER_FAULT');
      assert.ok(!startedAgain && sets.length <= 3, `${id} was started twice.`);
      const truth = sets.at(-1)?.status.toLowerCase() ?? 'cancelled';
      const wasCancelledBetweenTries = status === 'cancelled' && sets.at(-1)?.failureCode === 'SERVER_FAULT';
      assert.ok(
        status === truth || wasCancelledBetweenTries,
        `${id} is ${status}, and its change set is ${truth}.`,
      );
      assert.ok(
        aws.published.some(({ detail }) => detail.id === `${id}.${status}`),
        `Nobody was told that ${id} is ${status}.`,
      );
    }
  }
}
