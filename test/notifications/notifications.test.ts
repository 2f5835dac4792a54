import { Webhook } from 'standardwebhooks';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { isStillSubscribed } from '../../shared/billing/access/access.ts';
import { deliver } from '../../shared/notifications/deliver.ts';
import { fanOut } from '../../shared/notifications/fan-out.ts';
import { messageFor } from '../../shared/notifications/messages.ts';
import { createPost } from '../../shared/notifications/post.ts';
import { isFormHeard, receiversOf } from '../../shared/notifications/receivers.ts';
import { parseConfig } from '../../shared/runtime/config/schema.ts';
import { readHealth } from '../../shared/runtime/operations/health.ts';
import { verifyWebhook, WebhookError } from '../../shared/sdk/client/index.ts';
import { withTenant } from '../billing/metering/support.ts';
import { acme, Backend } from '../support/backend.ts';
import { openReceiver } from './support.ts';

const URL_A = 'https://a.example.com/hooks';
const [SECRET, OTHER_SECRET] = ['a', 'b'].map((letter) => `whsec_${letter.repeat(64)}`);
const EVENT = {
  source: 'stallkeeper',
  'detail-type': 'Subscription Activated',
  detail: { id: 'sub_1.2', note: 'Café' },
};

describe('the configuration', () => {
  it.each([
    [{ webhooks: [{ url: 'http://a.example.com' }] }, 'webhooks[0].url must be an https:// URL'],
    [{ webhooks: [{ url: 'http://127.0.0.1.example.com' }] }, 'must be an https:// URL'],
    [{ webhooks: [{ url: 'https://me:hidden@a.example.com' }] }, 'no user name or password'],
    [
      { webhooks: [{ url: URL_A, events: ['Subscription Activate'] }] },
      'Did you mean "Subscription Activated"?',
    ],
    [{ webhooks: [{ url: URL_A, events: [] }] }, 'is empty'],
    [{ webhooks: [{ url: URL_A }, { url: URL_A }] }, 'holds one twice'],
    [{ slack: { secret: 'https://hooks.example.com/hidden' } }, 'put it in that secret'],
    [{ email: ['a@example.com,b@example.com'] }, 'must be one email address'],
  ])('refuses %j', (notifications, message) => {
    const parse = () => parseConfig({ products: [], notifications });
    expect(parse).toThrow(message);
    expect(parse).not.toThrow('hidden');
  });

  it('knows whether anybody hears the built-in form', () => {
    const deaf = [undefined, { email: [] }, { webhooks: [{ url: URL_A, events: ['Usage Held'] }] }];
    const hearing = [
      { email: ['a@example.com'] },
      { slack: { secret: 's' } },
      { webhooks: [{ url: URL_A }] },
    ];
    expect([...deaf, ...hearing].map(isFormHeard)).toEqual([false, false, false, true, true, true]);
  });

  it.each([
    [['Usage Held'], false],
    [['Subscription Activated'], true],
    [undefined, true],
  ])('the health says of a webhook for %j whether it hears of sales', async (events, salesHeard) => {
    const backend = new Backend({
      config: { ...acme(), notifications: { webhooks: [{ url: URL_A, events }] } },
    });
    const health = await backend.run((ports) =>
      readHealth({ ...ports, deadLetters: new Map() }, 'us-east-1'),
    );
    expect(health.notifications).toMatchObject({ webhooks: 1, salesHeard });
  });
});

describe('a request', () => {
  const post = (isSandbox, warn = vi.fn()) => createPost({ log: { warn }, isSandbox });
  async function receiver(answer) {
    const opened = await openReceiver(answer);
    onTestFinished(opened.close);
    return opened;
  }

  it('follows no redirect, and its error does not show the path', async () => {
    const moved = await receiver(({ path }) => (path === '/hidden' ? [307, { location: '/other' }] : 200));
    await expect(post(true)(`${moved.url}/hidden`, '{}', {})).rejects.toThrow(
      `${moved.url} answered with status 307. Redirects are not followed`,
    );
    expect(moved.requests).toHaveLength(1);
  });

  it('is HTTPS on AWS', async () => {
    const plain = await receiver();
    await expect(post(false)(plain.url, '{}', {})).rejects.toThrow('not an https:// address');
    expect(plain.requests).toEqual([]);
  });

  it('does not leave the machine in a sandbox', async () => {
    const [fetch, warn] = [vi.spyOn(globalThis, 'fetch').mockResolvedValue(new Response()), vi.fn()];
    onTestFinished(() => fetch.mockRestore());
    await post(true, warn)(URL_A, '{}', {});
    expect([fetch.mock.calls, warn.mock.calls]).toEqual([
      [],
      [[expect.stringContaining('Nothing was sent')]],
    ]);
  });
});

describe('the signature', () => {
  const body = JSON.stringify(EVENT);
  function signed(minutesAgo = 0) {
    const time = new Date(Date.now() - minutesAgo * 60_000);
    return {
      'Webhook-Id': 'sub_1.2',
      'Webhook-Timestamp': String(Math.floor(time.getTime() / 1000)),
      'Webhook-Signature': new Webhook(SECRET).sign('sub_1.2', time, body),
    };
  }

  it('is made with each key of a secret that is being changed', async () => {
    const [receivers, post] = [receiversOf({ webhooks: [{ url: URL_A }] }), vi.fn()];
    const ports = {
      receivers,
      post,
      webhookSecret: async () => `${SECRET} ${OTHER_SECRET.slice(6)}\n`,
      wallTime: Date.now,
    };
    await deliver(ports, { receiver: receivers[0].id, event: EVENT });
    const [[, sent, headers]] = post.mock.calls;
    for (const secret of [SECRET, OTHER_SECRET])
      expect(new Webhook(secret).verify(sent, headers)).toEqual(EVENT);
  });

  it("of the standardwebhooks package passes the client's verifier", () => {
    expect(verifyWebhook(body, signed(4), SECRET)).toEqual(EVENT);
    expect(verifyWebhook(Buffer.from(body), new Headers(signed()), `${OTHER_SECRET} ${SECRET}`)).toEqual(
      EVENT,
    );
  });

  it.each([
    ['another body', () => verifyWebhook(`${body} `, signed(), SECRET)],
    ['another secret', () => verifyWebhook(body, signed(), OTHER_SECRET)],
    ['another id', () => verifyWebhook(body, { ...signed(), 'Webhook-Id': 'sub_1.3' }, SECRET)],
    ['a short signature', () => verifyWebhook(body, { ...signed(), 'Webhook-Signature': 'v1,' }, SECRET)],
    ['no headers', () => verifyWebhook(body, {}, SECRET)],
    ['an old time', () => verifyWebhook(body, signed(6), SECRET)],
    ['a time to come', () => verifyWebhook(body, signed(-6), SECRET)],
  ])('is refused with %s', (_, verify) => expect(verify).toThrow(WebhookError));

  it("cannot be checked without a secret or the raw body, which is the receiver's fault", () => {
    for (const secret of [undefined, '', 'whsec_'])
      expect(() => verifyWebhook(body, signed(), secret)).toThrow('The webhook secret must be');
    expect(() => verifyWebhook(EVENT, signed(), SECRET)).toThrow('before any JSON parser');
  });
});

it('a dead letter finds its webhook after the URL was mended', async () => {
  async function addressees(before, after) {
    const sent = [];
    const receivers = receiversOf({ webhooks: after, email: ['a@example.com'] });
    const queueOf = ({ url, kind }) => ({ send: async () => sent.push(url ?? kind) });
    await fanOut(
      { receivers, queueOf },
      { receiver: receiversOf({ webhooks: [before] })[0].id, event: EVENT },
    );
    return sent;
  }
  const [typo, other] = ['https://typo.example.com', { url: 'https://b.example.com' }];
  expect(await addressees({ name: 'a', url: typo }, [{ name: 'a', url: URL_A }, other])).toEqual([URL_A]);
  expect(await addressees({ url: typo }, [{ url: URL_A }, other])).toEqual([URL_A, other.url]);
});

describe('an event that was announced twice', () => {
  const [first, second] = ['first', 'second'].map((id) => ({ ...EVENT, id }));
  function inbox() {
    const [backend, sent] = [new Backend(), []];
    const receivers = receiversOf({ email: ['a@example.com'] });
    const queueOf = () => ({ send: async ([{ event }]) => sent.push(event.id) });
    const take = (...events) =>
      backend.run((ports) =>
        Promise.all(events.map((event) => fanOut({ ...ports, receivers, queueOf }, event))),
      );
    return { backend, sent, take };
  }

  it('is passed on once, even if both copies come together', async () => {
    const { sent, take } = inbox();
    await take(first, second);
    await take({ ...EVENT, id: 'third' }, { ...EVENT, id: 'other', detail: { id: 'sub_1.3' } });
    expect(sent).toEqual([expect.stringMatching(/first|second/), 'other']);
  });

  it('is still passed on when its first copy is tried again, or redriven', async () => {
    const { sent, take } = inbox();
    for (const message of [first, second, first, { receiver: 'email', event: first }]) await take(message);
    expect(sent).toEqual(['first', 'first', 'first']);
  });

  it('is not held up by an outage of the table', async () => {
    const { backend, sent, take } = inbox();
    backend.intercept = () => Promise.reject(new Error('DynamoDB is down.'));
    await take(first, second);
    expect(sent).toEqual(['first', 'second']);
  });
});

describe('what people are told', () => {
  /** The emails for all that the backend has announced. */
  async function mails(backend) {
    const sent = [];
    for (const { type, detail } of backend.published) {
      await backend.run((billing) => {
        const ports = {
          receivers: receiversOf({ email: ['a@example.com'] }),
          sendEmail: async ({ subject, lines }) => sent.push([subject, ...lines].join('\n')),
          isStillSubscribed: (subscription) => isStillSubscribed(billing, subscription),
        };
        return deliver(ports, { receiver: 'email', event: { 'detail-type': type, detail } });
      });
    }
    return sent;
  }

  it('a renewal is no cancellation', async () => {
    const { backend, purchase } = await withTenant();
    await backend.advance(10);
    backend.marketplace.renew(purchase.agreementId, { sameLicense: false });
    await backend.advance(70);
    const sent = (await mails(backend)).join('\n');
    expect(sent).toContain('Subscription changed: acme');
    expect(sent).not.toMatch(/Cancellation|Subscription over/);
  });

  it('a hold comes with its usage and its customer', async () => {
    const { backend } = await withTenant({ dimensions: { storage_gb: { holdAbove: 5 } } });
    await backend.usage({ quantity: 1_796_120_000 });
    await backend.advance(80);
    expect((await mails(backend)).at(-1)).toMatch(
      /^Usage is waiting to be billed: acme\n.*Usage: 1,796,120,000 of storage_gb\nEstimated worth: 1,796,120,000 USD.*Customer: tenant/s,
    );
  });

  it('a coming renewal has its dates and its worth', () => {
    const renewal = {
      stage: 'terms-finalized',
      agreementId: 'agmt-1',
      endsAt: '2027-03-18T00:00:00Z',
      decisionDeadline: '2027-02-16T00:00:00Z',
      contractValue: '1200.50',
      currency: 'USD',
    };
    expect(messageFor({ 'detail-type': 'Renewal Upcoming', detail: { renewal } }, false).lines).toEqual([
      'An agreement renews on 18 March 2027 at 00:00 UTC.',
      'The new contract is worth 1,200.50 USD.',
      'Either side can opt out until 16 February 2027 at 00:00 UTC.',
      'Agreement: agmt-1',
    ]);
  });

  it("a buyer's text cannot start a line of its own", () => {
    const contact = { name: 'A\u2028Customer: other', company: 'B\r\n\u202eC', email: 'a@example.com' };
    const detail = { subscription: { product: 'acme', contact } };
    expect(messageFor({ 'detail-type': 'Subscription Contact Provided', detail }, false).lines).toEqual(
      expect.arrayContaining(['Name, as they gave it: A Customer: other', 'Company, as they gave it: B C']),
    );
  });
});
