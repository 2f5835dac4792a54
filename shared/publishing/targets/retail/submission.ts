/** Sends one step, and follows it until the listing reads back as asked. */
import { Refusal } from '../../../base/refusal.ts';
import { MINUTE, SECOND } from '../../../base/time.ts';
import type { Attempt, Progress, PublicationError } from '../../pipeline/target.ts';
import type { Item } from './api.ts';
import { changesBetween, STOCK } from './attributes.ts';
import { NotTaken } from './connection.ts';
import { markOf } from './events.ts';
import { type Issue, isError, issueError, issueKey } from './issues.ts';
import { idOf, MARKETPLACES } from './marketplaces.ts';
import { entityAt, type RetailPorts, type RetailStep, readJournal, writeJournal } from './step.ts';

const READ_BACK_MINUTES = 120;
const RESTOCKS_KEPT = 100;
/** A submission that got no answer may still be in Amazon's queue, and a second would send its stock again. */
const TIME_IN_DOUBT = 15 * MINUTE;
/** After a submission: for one that is live at once, for a quick one, and for the usual few minutes. */
const READ_BACK_AFTER = [3 * SECOND, MINUTE, 6 * MINUTE];
const READ_BACK_EVERY = 5 * MINUTE;

export async function submitStep(
  ports: RetailPorts,
  step: RetailStep,
  { token, isJustPlanned }: Attempt,
): Promise<Progress> {
  const { api, notes, clock } = ports;
  const journal = await readJournal(notes, step);
  const earlier = journal.restocks.filter((label) => label !== step.restock);
  const restocks = step.restock ? [...earlier, step.restock].slice(-RESTOCKS_KEPT) : earlier;
  // A refused resend says nothing of the first send, which may still land.
  const forget = (): Promise<void> =>
    writeJournal(notes, step, journal.sent?.token === token ? journal : { restocks: earlier });
  try {
    if (step.write.method === 'PUT' && !isJustPlanned && (await api.get(step))) {
      if (journal.sent?.token === token) return running(step, undefined, clock.now() - journal.sent.at);
      return failed(step, 'changed_since_plan', 'has appeared since the plan was made. Plan again.');
    }
    const sent = { token, at: clock.now() };
    await writeJournal(notes, step, { sent, restocks });
    const { status, submissionId, issues } = await api.submit(step, step.write);
    if (status !== 'ACCEPTED') {
      await forget();
      return failed(step, 'invalid_submission', `was not accepted (submission ${submissionId}).`, issues);
    }
    await writeJournal(notes, step, { sent: { ...sent, submissionId }, restocks });
    return running(step, submissionId, 0);
  } catch (error) {
    if (!(error instanceof NotTaken || error instanceof Refusal)) throw error;
    await forget();
    if (error instanceof NotTaken)
      return { state: 'blocked', waitingOn: `Another try, after: ${error.message}` };
    return failed(step, error.code, `was not sent. ${error.message}`);
  }
}

export async function observeStep(
  { api, notes, clock, settings }: RetailPorts,
  step: RetailStep,
  { token }: Attempt,
): Promise<Progress | 'absent'> {
  const { sent } = await readJournal(notes, step);
  if (sent?.token !== token) return 'absent';
  const { readBackMinutes = READ_BACK_MINUTES } = settings;
  const waited = clock.now() - sent.at;
  const isLate = waited >= readBackMinutes * MINUTE;
  let item: Item | undefined;
  try {
    item = await api.get(step);
  } catch (error) {
    if (!(isLate && error instanceof Refusal)) throw error;
    return failed(step, error.code, `was sent, and cannot be read back. ${error.message}`);
  }

  const errors = (step.write.method !== 'DELETE' && item?.issues.filter(isError)) || [];
  if (errors.some((issue) => !step.knownErrors.includes(issueKey(issue)))) {
    return failed(step, 'listing_has_errors', 'has new errors since it was sent.', item?.issues);
  }
  const lacking = unmet(step, item);
  // An old error on what was just changed may only be lagging.
  const isDisputed = errors.some(({ attributeNames = [] }) =>
    attributeNames.some((name) => Object.hasOwn(step.expected, name)),
  );
  if (!lacking && !isDisputed) return { state: 'succeeded', entities: [entityAt(step)] };
  const mayBeUnsent = lacking && !sent.submissionId && !(item && mayHaveLanded(step, item));
  if (mayBeUnsent && waited >= TIME_IN_DOUBT) return 'absent';
  if (!isLate) return running(step, sent.submissionId, waited);
  const message = `${lacking ?? 'still has errors'} after ${readBackMinutes} minutes. Amazon may yet process it; plan again to see.`;
  return failed(step, 'not_read_back', message, item?.issues);
}

/** How the listing falls short of the step, if it does. */
function unmet(step: RetailStep, item: Item | undefined): string | undefined {
  if (step.write.method === 'DELETE') return item && 'is still there';
  if (!item) return 'does not exist';
  const changes = changesBetween(item.attributes, step.expected, MARKETPLACES[step.country]);
  if (changes.length > 0) return `differs in ${changes.map(({ name }) => name).join(', ')}`;
  return step.restock && !isRestocked(step, item) ? 'lacks its new stock' : undefined;
}

/** The echo may be of an earlier, equal quantity, and the stock itself may have sold since. */
function isRestocked({ expected, before }: RetailStep, item: Item): boolean {
  return (expected[STOCK] ?? []).every(({ fulfillment_channel_code: channel, quantity }) => {
    const [was, now] = [stockIn(before, channel), stockIn(item, channel)];
    const hasMoved = was.echo !== quantity || now.left > was.left;
    return quantity === undefined || now.left === quantity || (now.echo === quantity && hasMoved);
  });
}

/** Any sign of it is enough, since sending a quantity again would restore what has sold. */
function mayHaveLanded(step: RetailStep, item: Item): boolean {
  if (step.write.method === 'PUT') return true;
  const isEchoed = (step.expected[STOCK] ?? []).every(
    ({ fulfillment_channel_code: channel, quantity }) => stockIn(item, channel).echo === quantity,
  );
  return (
    step.restock !== undefined && (isRestocked(step, item) || (isEchoed && item.updatedAt !== step.updatedAt))
  );
}

function stockIn(item: RetailStep['before'], channel: unknown): { echo: number; left: number } {
  const echo = item?.attributes[STOCK]?.find((entry) => entry.fulfillment_channel_code === channel);
  const left = item?.stock.find(({ fulfillmentChannelCode }) => fulfillmentChannelCode === channel);
  return { echo: Number(echo?.quantity), left: left?.quantity ?? Number.NaN };
}

function running(step: RetailStep, submissionId: string | undefined, waited: number): Progress {
  const nextRead = READ_BACK_AFTER.find((time) => time > waited + SECOND) ?? waited + READ_BACK_EVERY;
  const submission = submissionId ? `submission ${submissionId}` : 'a submission that got no answer';
  return {
    state: 'running',
    handle: markOf(MARKETPLACES[step.country].id, step.sku),
    waitingOn: `Amazon, to process ${submission} for ${idOf(step)}.`,
    lookAgainInMs: nextRead - waited,
  };
}

function failed(step: RetailStep, code: string, message: string, issues: readonly Issue[] = []): Progress {
  const own: PublicationError = {
    code,
    message: `${idOf(step)} ${message}`,
    path: `marketplaces.${step.country}`,
  };
  return { state: 'failed', errors: [own, ...issues.map((issue) => issueError(step.country, issue))] };
}
