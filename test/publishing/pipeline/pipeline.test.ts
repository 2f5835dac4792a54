import { describe, expect, it } from 'vitest';
import { fromAttributes } from '../../../shared/base/store/dynamo-items.ts';
import { acceptPublication, requestCancellation } from '../../../shared/publishing/pipeline/intake.ts';
import { sweep } from '../../../shared/publishing/pipeline/pipeline.ts';
import { listPublications } from '../../../shared/publishing/pipeline/view.ts';
import { dyingAtEveryCall } from '../../support/dying.ts';
import { connectionReset } from '../../support/memory-aws.ts';
import { changeSetOf, describing, PRODUCT_ID, Publisher } from '../../support/publisher.ts';

const DAY = 24 * 60;
const creating = changeSetOf('New', {
  ChangeType: 'CreateProduct',
  Entity: { Type: 'SaaSProduct@1.0' },
  DetailsDocument: {},
});
const statusesOf = async (backend) =>
  Object.fromEntries(
    (await backend.run((ports) => listPublications(ports, { limit: 100 }))).items.map(({ id, status }) => [
      id,
      status,
    ]),
  );
const announced = ({ published }) =>
  published.filter(({ type }) => type.startsWith('Publication')).map(({ detail }) => detail.id);

describe('publications that wait for each other', () => {
  it('runs one publication an entity at a time, in order, on events alone', async () => {
    const backend = new Publisher();
    for (const id of ['b', 'a']) await backend.publish(id, describing(id));
    await backend.publish('other', creating);
    expect(await statusesOf(backend)).toEqual({ b: 'submitted', a: 'queued', other: 'submitted' });
    expect((await backend.publication('a')).waitingOn).toContain('Publication b');

    for (let minute = 0; minute < 3; minute++) await backend.advance(1, { skipSchedules: true });
    expect(await statusesOf(backend)).toEqual({ b: 'succeeded', a: 'succeeded', other: 'succeeded' });
    expect(announced(backend).filter((id) => id !== 'other.succeeded')).toEqual([
      'b.succeeded',
      'a.succeeded',
    ]);
  });

  it("waits out a portal user's set, names it, and starts on its event", async () => {
    const backend = new Publisher();
    const { id } = backend.catalog.openInPortal({ entity: PRODUCT_ID, seconds: 600 });
    await backend.publish('mine', describing('mine'));
    expect(await backend.publication('mine')).toMatchObject({
      status: 'queued',
      waitingOn: expect.stringContaining(id),
    });
    await backend.advance(11, { skipSchedules: true });
    expect((await backend.publication('mine')).status).toBe('submitted');
  });

  it('keeps in line a request that is repeated while the sweep clears its abandoned place', async () => {
    const backend = new Publisher();
    const isWriteOf = (prefix, input) => input.Item?.pk.S.startsWith(prefix);
    backend.intercept = (_, proceed, input) =>
      isWriteOf('publication#', input) ? Promise.reject(connectionReset()) : proceed();
    await expect(backend.publish('one', creating)).rejects.toThrow('socket');
    await backend.advance(30, { skipSchedules: true });
    backend.intercept = async (name, proceed) => {
      const answer = await proceed();
      if (name === 'BatchGetItem')
        await acceptPublication(backend.ports(), { id: 'one', document: creating }, 'refuse');
      return answer;
    };
    await backend.run(sweep);
    backend.intercept = undefined;
    backend.queues.status.length = 0;
    await backend.advance(10);
    expect(await statusesOf(backend)).toEqual({ one: 'succeeded' });
  });

  it('takes a repeat, and refuses another document under its id', async () => {
    const backend = new Publisher();
    await backend.publish('one', describing('one'));
    await backend.publish('one', Object.fromEntries(Object.entries(describing('one')).reverse()));
    await expect(backend.publish('one', describing('two'))).rejects.toMatchObject({
      code: 'publication_conflict',
    });
    expect(backend.started()).toHaveLength(1);
  });

  it("takes a document's own token for its id", async () => {
    const backend = new Publisher();
    for (let time = 0; time < 2; time++)
      await backend.publish(undefined, { ...creating, ClientRequestToken: 'mine' });
    expect(backend.started()).toHaveLength(1);
  });

  it('shows an invalid document from the queue as a failed publication', async () => {
    const backend = new Publisher();
    const request = { id: 'bad', document: { kind: 'Listings' } };
    await expect(backend.publish('bad', request.document)).rejects.toMatchObject({
      code: 'invalid_document',
    });
    await backend.run((ports) => acceptPublication(ports, request, 'store'));
    await backend.deliver();
    expect(await backend.publication('bad')).toMatchObject({ status: 'failed', errors: [{ path: 'kind' }] });
    expect(announced(backend)).toEqual(['bad.failed']);
  });
});

describe('outcomes', () => {
  it('does not call cancelled one whose last step is done', async () => {
    const backend = new Publisher();
    await backend.publish('one', creating);
    backend.intercept = (_, proceed, input) =>
      input.Item && fromAttributes(input.Item).data.finishedAt
        ? Promise.reject(connectionReset())
        : proceed();
    await backend.advance(1, { skipSchedules: true });
    backend.intercept = undefined;
    await backend.run((ports) => requestCancellation(ports, 'one'));
    await backend.deliver();
    expect(await statusesOf(backend)).toEqual({ one: 'succeeded' });
  });

  it('does not call cancelled a set that started unheard and is not listed yet', async () => {
    const backend = new Publisher();
    backend.intercept = async (name, proceed) => {
      if (name === 'ListChangeSets') return {};
      const answer = await proceed();
      if (name === 'StartChangeSet') throw connectionReset();
      return answer;
    };
    await backend.publish('one', creating);
    await backend.run((ports) => requestCancellation(ports, 'one'));
    await backend.deliver();
    backend.intercept = undefined;
    await backend.advance(10);
    expect(await statusesOf(backend)).toEqual({ one: 'succeeded' });
  });

  it.each([
    ['SERVER_FAULT', 2, 'succeeded', 3],
    ['SERVER_FAULT', 9, 'failed', 3],
    ['CLIENT_ERROR', 1, 'failed', 1],
  ])('%s %i times ends as %s after %i sets', async (code, count, status, sets) => {
    const backend = new Publisher();
    backend.catalog.failNext({ code, count });
    await backend.publish('one', describing('one'));
    await backend.advance(60);
    const publication = await backend.publication('one');
    expect([publication.status, publication.errors.length > 0]).toEqual([status, status === 'failed']);
    expect(backend.started()).toHaveLength(sets);
  });

  it('survives a 37-day review whose event is lost', async () => {
    const backend = new Publisher();
    backend.catalog.configure({ reviewSeconds: 37 * DAY * 60 });
    backend.faults.set({ lostEvents: true });
    const Entity = { Type: 'SaaSProduct@1.0', Identifier: PRODUCT_ID };
    await backend.publish(
      'public',
      changeSetOf('Public', {
        ChangeType: 'UpdateVisibility',
        Entity,
        DetailsDocument: { TargetVisibility: 'Public' },
      }),
    );
    await backend.advance(36 * DAY, { skipSchedules: true });
    await backend.advance(20);
    expect(await backend.publication('public')).toMatchObject({
      status: 'submitted',
      waitingOn: expect.stringContaining('review'),
    });
    await backend.advance(DAY, { skipSchedules: true });
    await backend.advance(20);
    expect((await backend.publication('public')).status).toBe('succeeded');
    expect(backend.counts.PublicationsStuck).toBeUndefined();
  });

  it('counts as stuck one that cannot start for a day', async () => {
    const backend = new Publisher();
    backend.catalog.openInPortal({ entity: PRODUCT_ID, seconds: 3 * DAY * 60 });
    await backend.publish('one', describing('one'));
    await backend.advance(DAY, { skipSchedules: true });
    await backend.advance(5);
    expect(backend.counts.PublicationsStuck).toBe(1);
  });

  it.each([
    ['PREPARING', { preparingSeconds: 600 }, 'cancelled'],
    ['APPLYING', { applyingSeconds: 600 }, 'succeeded'],
  ])('cancels a queued one, and asks AWS for one that is %s', async (_, settings, outcome) => {
    const backend = new Publisher();
    backend.catalog.configure(settings);
    for (const id of ['first', 'second']) await backend.publish(id, describing(id));
    await backend.advance(1);
    for (const id of ['second', 'first']) await backend.run((ports) => requestCancellation(ports, id));
    await backend.advance(20);
    expect(await statusesOf(backend)).toEqual({ first: outcome, second: 'cancelled' });
    expect(backend.started()).toHaveLength(1);
    expect(announced(backend).sort()).toEqual([`first.${outcome}`, 'second.cancelled']);
  });
});

it('starts a change once and announces it, whichever call fails or loses its reply', async () => {
  async function runWith(intercept) {
    const backend = new Publisher();
    backend.catalog.configure({ tokenSeconds: 60 });
    backend.intercept = intercept;
    const accepted = await backend.publish('one', creating).then(
      () => true,
      () => false,
    );
    await backend.advance(1, { skipSchedules: true });
    backend.intercept = undefined;
    if (!accepted) await backend.publish('one', creating);
    await backend.advance(25);
    expect([backend.started().length, await statusesOf(backend)]).toEqual([1, { one: 'succeeded' }]);
    expect(new Set(announced(backend))).toEqual(new Set(['one.succeeded']));
  }
  expect(await dyingAtEveryCall(runWith)).toBeGreaterThan(30);
});

describe('the outstanding failures', () => {
  const outstanding = (backend, more) =>
    backend.run((ports) => listPublications(ports, { limit: 100, outstanding: 'true', ...more }));
  const idsOf = async (backend) => (await outstanding(backend)).items.map(({ id }) => id);
  async function finish(backend, id, document, more) {
    await backend.publish(id, document, more);
    await backend.advance(1);
    return (await backend.publication(id)).status;
  }

  it('stay, at no greater cost, however many publications follow, until one of the same entity succeeds', async () => {
    const backend = new Publisher();
    backend.catalog.failNext({ code: 'CLIENT_ERROR' });
    expect(await finish(backend, 'refused', describing('one'))).toBe('failed');
    // This one fails before it is planned, so it has no entities.
    expect(await finish(backend, 'outdated', describing('two'), { basis: { [PRODUCT_ID]: '0' } })).toBe(
      'failed',
    );
    async function callsOfListing() {
      const before = backend.dynamo.calls;
      expect(await idsOf(backend)).toEqual(['outdated', 'refused']);
      return backend.dynamo.calls - before;
    }
    const calls = await callsOfListing();

    for (let count = 0; count < 30; count++)
      expect(await finish(backend, `other-${count}`, creating)).toBe('succeeded');
    expect(await callsOfListing()).toBe(calls);
    const { cursor } = await outstanding(backend, { limit: 1 });
    expect((await outstanding(backend, { cursor })).items).toMatchObject([
      { id: 'refused', status: 'failed' },
    ]);

    expect(await finish(backend, 'mended', describing('three'))).toBe('succeeded');
    expect(await idsOf(backend)).toEqual([]);
  });

  it('lapse after 30 days if nothing puts them right', async () => {
    const backend = new Publisher();
    await backend.run((ports) => acceptPublication(ports, { id: 'invalid', document: {} }, 'store'));
    expect(await finish(backend, 'valid', describing('one'))).toBe('succeeded');
    backend.catalog.failNext({ code: 'CLIENT_ERROR' });
    expect(await finish(backend, 'given-up', describing('two'))).toBe('failed');
    await backend.advance(29 * DAY, { skipSchedules: true });
    expect(await idsOf(backend)).toEqual(['given-up', 'invalid']);
    await backend.advance(DAY, { skipSchedules: true });
    expect(await idsOf(backend)).toEqual([]);
  });
});
