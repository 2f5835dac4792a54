import { RAMClient } from '@aws-sdk/client-ram';
import { expect, it } from 'vitest';
import { createRam } from '../../../../sandbox/ram/index.ts';
import { requestCancellation } from '../../../../shared/publishing/pipeline/intake.ts';
import { validateDocument } from '../../../../shared/publishing/pipeline/kinds.ts';
import { previewPlan } from '../../../../shared/publishing/pipeline/planning.ts';
import { createRamApi } from '../../../../shared/publishing/targets/ram/adapter.ts';
import { shareTargets } from '../../../../shared/publishing/targets/ram/target.ts';
import { DOCUMENT_KINDS } from '../../../../shared/runtime/config/targets.ts';
import { connectionReset } from '../../../support/memory-aws.ts';
import { Publisher } from '../../../support/publisher.ts';

const INSIDER = '222233334444';
const OUTSIDER = '555566667777';
const DELETIONS = { allow: ['deletions'] };

/** The real SDK client, whose requests go straight to the simulated RAM. */
class Sharer extends Publisher {
  constructor() {
    super();
    this.config = { ...this.config, publishing: { ram: {} } };
    this.ram = createRam({ world: { ...this.world, putEvent: (event) => this.queues.status.push(event) } });
    const handle = async ({ method, path, query, headers, body = '' }) => {
      const url = `${path}?${new URLSearchParams(query)}`;
      const bytes = Buffer.from(typeof body === 'string' ? body : Uint8Array.from(body));
      const reply = this.ram.recognise({ method, url, headers, body: bytes }).run();
      return {
        response: { statusCode: reply.status, headers: reply.headers, body: Buffer.from(reply.body) },
      };
    };
    this.client = new RAMClient({
      region: 'us-east-1',
      endpoint: 'http://127.0.0.1:1',
      credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
      signer: { sign: async (request) => request },
      requestHandler: { handle },
      maxAttempts: 1,
    });
    this.pool = `arn:aws:ec2::${this.world.accountId}:ipam-pool/pool-1`;
    this.steer('settings', { associatingSeconds: 0 });
  }

  tick() {
    super.tick();
    this.ram.tick();
  }

  ports(intercept = (_name, proceed) => proceed(), skewMs = 0) {
    const ports = super.ports(intercept, skewMs);
    const send = async (command) =>
      intercept(`ram:${command.constructor.name}`, () => this.client.send(command));
    return { ...ports, targets: shareTargets(ports, createRamApi({ send })) };
  }

  steer(name, body) {
    return this.ram.controls.find(({ path }) => path.endsWith(`/${name}`)).handle({ body });
  }

  document(more = {}) {
    return { kind: 'ResourceShare', name: 'pool', resources: [this.pool], principals: [INSIDER], ...more };
  }

  plan(more) {
    return this.run((ports) => previewPlan(ports, this.document(more)));
  }

  async apply(id, more, options) {
    await this.publish(id, this.document(more), options);
    await this.advance(10);
    return this.publication(id);
  }

  get state() {
    return this.ram.snapshot();
  }
}

const inviting = { allowExternalPrincipals: true, principals: [OUTSIDER] };
const granting = (action) => ({
  permissions: [{ name: 'own', resourceType: 'ec2:IpamPool', actions: [`ec2:${action}`] }],
});
const failedWith = (code) => ({ status: 'failed', errors: [{ code }] });

it('shares over 100 resources through empty pages, beside a namesake that it leaves alone', async () => {
  const seller = new Sharer();
  seller.steer('settings', { emptyPages: true });
  await createRamApi(seller.client).createShare(
    { name: 'pool', allowExternalPrincipals: true, tags: {} },
    't',
  );
  const namesake = structuredClone(seller.state.shares[0]);
  const many = { resources: Array.from({ length: 101 }, (_, index) => seller.pool + index) };
  expect(await seller.apply('one', many)).toMatchObject({ status: 'succeeded' });
  expect((await seller.plan(many)).steps).toEqual([]);
  expect(await seller.apply('two', { deleted: true })).toMatchObject(failedWith('not_allowed'));
  await seller.apply('three', { deleted: true }, DELETIONS);
  await seller.apply('four');
  expect(seller.state.shares).toMatchObject([
    namesake,
    { status: 'DELETED' },
    { allowExternalPrincipals: false },
  ]);
});

it('waits for an invitation, and sends another only when told to', async () => {
  const seller = new Sharer();
  seller.steer('settings', { invitationHours: 0.25 });
  expect((await seller.apply('one', inviting)).waitingOn).toBe(`${OUTSIDER}, to accept the invitation.`);
  await seller.advance(10);
  expect(await seller.publication('one')).toMatchObject(failedWith('invitation_not_accepted'));
  expect(await seller.plan(inviting)).toMatchObject({ steps: [], problems: [{ severity: 'warning' }] });
  await seller.apply('two', { ...inviting, maxInvitations: 2 });
  seller.steer('answers', { principal: OUTSIDER, accept: true });
  await seller.deliver();
  expect(await seller.publication('two')).toMatchObject({ status: 'succeeded' });
  expect(seller.state.invitations.map(({ status }) => status)).toEqual(['EXPIRED', 'ACCEPTED']);
});

it('stops waiting when cancelled, and leaves the invitation open', async () => {
  const seller = new Sharer();
  await seller.apply('one', inviting);
  await seller.run((ports) => requestCancellation(ports, 'one'));
  await seller.advance(5);
  expect([(await seller.publication('one')).status, seller.state.invitations[0].status]).toEqual([
    'cancelled',
    'PENDING',
  ]);
});

it('takes up a cancelled wait at the next apply', async () => {
  const seller = new Sharer();
  await seller.apply('one', inviting);
  await seller.run((ports) => requestCancellation(ports, 'one'));
  await seller.advance(5);
  expect((await seller.apply('two', inviting)).waitingOn).toBe(`${OUTSIDER}, to accept the invitation.`);
  seller.steer('answers', { principal: OUTSIDER, accept: true });
  await seller.advance(10);
  expect([(await seller.publication('two')).status, (await seller.plan(inviting)).steps]).toEqual([
    'succeeded',
    [],
  ]);
});

it('does not call it a success when RAM refuses an outsider only later', async () => {
  const seller = new Sharer();
  seller.steer('settings', { associatingSeconds: 1 });
  await seller.apply('one', { principals: [OUTSIDER] });
  await seller.advance(20);
  expect(await seller.publication('one')).toMatchObject(failedWith('association_failed'));
});

it('fails for an outsider unless allowed, and tries again after a false returnValue', async () => {
  const seller = new Sharer();
  expect(await seller.apply('one', { principals: [OUTSIDER] })).toMatchObject(
    failedWith('association_failed'),
  );
  seller.steer('failures', { returnValues: 1 });
  expect(await seller.apply('two', granting('Get'))).toMatchObject({ status: 'succeeded' });
  expect(seller.state.invitations).toEqual([]);
});

it('moves the share to each new version, and deletes only when allowed', async () => {
  const seller = new Sharer();
  for (const action of 'ABCDE') await seller.apply(action, granting(action));
  expect(await seller.apply('full', granting('F'))).toMatchObject(failedWith('not_allowed'));
  await seller.apply('F', granting('F'), DELETIONS);
  expect(seller.state.shares[0].permissions).toMatchObject([{ version: 6 }]);
  expect((await seller.plan(granting('F'))).steps).toEqual([]);
  expect(await seller.apply('none', { principals: [] }, DELETIONS)).toMatchObject({ status: 'succeeded' });
  expect(seller.state.permissions.filter(({ isCustomerManaged }) => isCustomerManaged)).toEqual([]);
  expect((await seller.plan({ principals: [] })).steps).toEqual([]);
});

it.each([
  [{ principals: [222233334444] }, 'in quotes'],
  [{ principals: [INSIDER, INSIDER] }, 'twice'],
  [{ tags: { 'stallkeeper:share': 'x' } }, 'reserved'],
  [{ permissions: [{ name: 'p', resourceType: 'aws-marketplace:Entity' }] }, 'AWS-managed'],
])('refuses %j', (more, words) => {
  const problems = validateDocument(
    DOCUMENT_KINDS,
    { kind: 'ResourceShare', name: 'a', ...more },
    { now: 0 },
  );
  expect(problems).toMatchObject([{ message: expect.stringContaining(words) }]);
});

it('creates nothing twice, at whichever call to RAM the process dies', async () => {
  async function runUntil(lastCall) {
    const seller = new Sharer();
    seller.steer('settings', { tokenSeconds: 1, accepting: [OUTSIDER] });
    let count = 0;
    seller.intercept = async (name, proceed) => {
      const index = name.startsWith('ram:') ? count++ : count - 1;
      const answer = index <= lastCall && (count <= lastCall || name.startsWith('ram:')) && (await proceed());
      if (index >= lastCall) throw connectionReset();
      return answer;
    };
    await seller.publish('one', seller.document({ ...inviting, ...granting('Get') }));
    seller.intercept = undefined;
    await seller.advance(15);
    const { shares, invitations, permissions } = seller.state;
    expect(await seller.publication('one')).toMatchObject({ status: 'succeeded' });
    expect([shares.length, invitations.length, permissions.at(-1).versions.length]).toEqual([1, 1, 1]);
    return count;
  }
  const calls = await runUntil(Infinity);
  expect(calls).toBeGreaterThan(20);
  for (let lastCall = 0; lastCall < calls; lastCall++) await runUntil(lastCall);
});
