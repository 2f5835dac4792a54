import { SQS } from '@aws-sdk/client-sqs';
import { afterAll, expect, test } from 'vitest';
import { assemblyFor } from '../../sandbox/runner/assembly.ts';
import { ACCOUNT, Deployment } from '../../sandbox/runner/deployment.ts';
import { parseConfig } from '../../shared/runtime/config/schema.ts';
import { describing } from '../support/publisher.ts';
import { CONFIG, openShop } from '../support/sandbox.ts';

const config = { ...CONFIG, publishing: { catalog: {} } };
const shop = await openShop({ config });
afterAll(() => shop.stop());

const { awsEndpoint, usageQueueUrl } = await shop.get('/sandbox/health');
const deployment = new Deployment(await assemblyFor(parseConfig(config), ACCOUNT), {
  api: shop.url,
  aws: awsEndpoint,
});
const alarms = deployment.all('AWS::CloudWatch::Alarm').map(({ properties }) => properties);
const nameOf = ({ AlarmDescription }) => AlarmDescription.split('#')[1];
const ours = alarms.filter(({ Namespace }) => !Namespace.startsWith('AWS/'));
const seenFiring = new Set();

/** The values that CloudWatch would file under exactly this alarm's metric. */
function valuesFor({ Namespace, MetricName, Dimensions }, lines) {
  const wanted = JSON.stringify(Dimensions.map(({ Name, Value }) => [Name, Value]));
  return lines
    .filter((line) => line.startsWith('{"_aws"'))
    .map((line) => JSON.parse(line))
    .filter((line) =>
      line._aws.CloudWatchMetrics.some(
        (entry) =>
          entry.Namespace === Namespace &&
          entry.Metrics.some(({ Name }) => Name === MetricName) &&
          entry.Dimensions.some(
            (names) => JSON.stringify(names.map((name) => [name, line[name]])) === wanted,
          ),
      ),
    )
    .map((line) => line[MetricName]);
}

/** The alarms whose threshold is breached, with all that happens meanwhile taken as one period. */
async function breachedBy(harm) {
  const from = shop.logs.length;
  await harm();
  const breached = ours.filter((alarm) => {
    const values = valuesFor(alarm, shop.logs.slice(from));
    if (values.length === 0) return alarm.TreatMissingData === 'breaching';
    const statistics = {
      Sum: values.reduce((a, b) => a + b),
      Maximum: Math.max(...values),
      SampleCount: values.length,
    };
    return (
      statistics[alarm.Statistic] < alarm.Threshold === (alarm.ComparisonOperator === 'LessThanThreshold')
    );
  });
  for (const alarm of breached) seenFiring.add(nameOf(alarm));
  return breached.map(nameOf);
}

const use = (id, customer = 'stays') => shop.usage({ id, customer, dimension: 'storage_gb', quantity: 1 });
async function skipThenRun(minutes) {
  await shop.advance(minutes, { skipSchedules: true });
  // Long enough for a dispatch and the send that follows it.
  await shop.advance(7);
}

test('a healthy shop breaches nothing', async () => {
  const breached = await breachedBy(async () => {
    await shop.onboard('stays');
    await shop.register('a-made-up-token');
    await use('healthy');
    await skipThenRun(75);
  });
  expect(await shop.billed()).toHaveLength(1);
  expect(breached).toEqual([]);
});

test('schedules that do not fire', async () => {
  expect(await breachedBy(() => shop.advance(15, { skipSchedules: true }))).toEqual([
    'dispatch-not-running',
    'send-not-running',
  ]);
});

test('AWS has an outage while a buyer registers', async () => {
  const { token } = await shop.control('purchases', { product: 'acme' });
  await shop.control('faults', { serverErrors: true });
  const breached = await breachedBy(() => shop.register(token).then(() => skipThenRun(15)));
  await shop.control('faults', { serverErrors: false });
  expect(breached).toEqual(['registrations-failing', 'reconciliation-failing']);
});

test('AWS denies the account, through the last hour of a buyer', async () => {
  const { agreementId } = await shop.onboard('leaves');
  await use('last', 'leaves');
  await shop.control(`purchases/${agreementId}/cancel`);
  await shop.control('faults', { accessDenied: true });
  const breached = await breachedBy(() => skipThenRun(30).then(() => shop.advance(5)));
  await shop.control('faults', { accessDenied: false });
  expect(breached).toEqual(['usage-near-its-deadline', 'metering-calls-failing']);
  expect(await breachedBy(() => skipThenRun(60).then(() => shop.advance(10)))).toContain('unbillable-usage');
});

test('a reply is lost, and the window shuts', async () => {
  await use('doubtful');
  await shop.advance(90, { skipSchedules: true });
  await shop.control('faults', { lostReplies: true });
  await shop.advance(7);
  await shop.control('faults', { lostReplies: false });
  expect(await breachedBy(() => skipThenRun(25 * 60))).toContain('unconfirmed-usage');
});

test('unbillable usage keeps its alarm on until someone settles it', async () => {
  expect(await breachedBy(() => shop.advance(10))).toContain('unbillable-usage');
  for (const { id } of (await shop.get('/v1/records?unsettled=true')).items)
    await shop.post(`/v1/records/${id}/resolve`, { action: 'write-off', note: 'Lost.' });
  expect(await breachedBy(() => shop.advance(10))).toEqual([]);
});

test('usage is held for over an hour', async () => {
  const { body: pause } = await shop.post('/v1/holds', { customer: 'stays', note: 'Checking.' });
  await use('paused');
  expect(await breachedBy(() => shop.advance(10))).toEqual([]);
  await skipThenRun(90);
  expect(await breachedBy(() => skipThenRun(70))).toEqual(['usage-held']);
  await shop.post(`/v1/holds/${pause.id}/release`, { note: 'It is right.' });
  await shop.advance(10);
  expect(await breachedBy(() => shop.advance(10))).toEqual([]);
});

test('AWS refuses one refund, and has an outage while another is sent', async () => {
  const {
    subscription: { id: subscription },
  } = await shop.onboard('payer', {
    product: 'contract',
    entitlements: { seat_pack: 3 },
  });
  const [{ id: invoiceId }] = (await shop.get(`/v1/invoices?subscription=${subscription}`)).items;
  const refund = (id) =>
    shop.post('/v1/refunds', { id, subscription, invoiceId, amount: 1, reason: 'OTHER', note: 'Agreed.' });
  await shop.control('faults', { failedRefunds: true });
  await refund('refused');
  expect(await breachedBy(() => shop.advance(15))).toEqual(['refund-failed']);

  await refund('doubtful');
  await shop.control('faults', { failedRefunds: false, serverErrors: true });
  await shop.advance(5);
  await shop.control('faults', { serverErrors: false });
  expect(await breachedBy(() => skipThenRun(9 * 60))).toEqual(['refund-stuck']);
  await shop.post('/v1/refunds/doubtful/resolve', { action: 'mark-failed', note: 'AWS lists none.' });
});

test('a publication fails, and another waits behind the portal for a day', async () => {
  await shop.control('catalog/failures', { code: 'CLIENT_ERROR' });
  await shop.post('/v1/publications', { document: describing('Fails') });
  expect(await breachedBy(() => shop.advance(5))).toEqual(['publication-failed']);

  await shop.control('catalog/portal/change-sets', { entity: 'prod-acme', seconds: 200_000 });
  await shop.post('/v1/publications', { document: describing('Waits') });
  expect(await breachedBy(() => skipThenRun(25 * 60))).toEqual(['publication-stuck']);
});

test("every alarm on Stallkeeper's own metrics was breached above", () => {
  expect([...seenFiring].sort()).toEqual(ours.map(nameOf).sort());
});

test('a dead letter lands in the queue that its alarm watches', async () => {
  const sqs = new SQS({ endpoint: awsEndpoint });
  await sqs.sendMessage({ QueueUrl: usageQueueUrl, MessageBody: 'no JSON' }).finally(() => sqs.destroy());
  await shop.advance(40, { skipSchedules: true });
  const holding = (await shop.get('/sandbox/queues')).items.filter(({ deadLetters }) => deadLetters.length);
  expect(alarms.find((alarm) => nameOf(alarm) === 'dead-usage-messages').Dimensions).toEqual(
    holding.map(({ url }) => ({ Name: 'QueueName', Value: url.split('/').at(-1) })),
  );
});
