import pMap from 'p-map';
import type { DeadLetterView, RedriveView, Redriving } from '../../api/health.ts';
import type { TimeLeft } from '../../base/ports.ts';
import { Refusal } from '../../base/refusal.ts';
import { isoTime, MINUTE, SECOND } from '../../base/time.ts';
import type { BillingPorts } from '../../billing/ports.ts';
import type { DeadLetter, DeadLetterQueues, DeadLetters } from './queues.ts';
import { replay } from './replay.ts';

const MESSAGES_PER_CALL = 100;
const REPLAYS_AT_ONCE = 2;
const BODY_SHOWN = 2000;
const HIDING = 2 * MINUTE;
/** Enough to store a message of 1,000 events, and to release the rest. */
const TIME_TO_STOP = 12 * SECOND;

export interface RedrivePorts extends BillingPorts {
  readonly deadLetters: DeadLetterQueues;
}

type Outcome = Pick<DeadLetterView, 'outcome' | 'reason'>;

/** Takes a bounded share of one queue's dead letters, each once. A message is deleted only after its replay. */
export async function redrive(
  ports: RedrivePorts,
  request: Redriving,
  timeLeft: TimeLeft,
): Promise<RedriveView> {
  const { queue: name, dryRun, sentUntil = ports.clock.now() } = request;
  const queue = ports.deadLetters.get(name);
  if (!queue && name === 'notifications')
    throw new Refusal('invalid_request', 'There is no notifications queue, since none are configured.');
  if (!queue) throw new Refusal('publishing_off', `There is no ${name} queue, since publishing is off.`);
  const messages: DeadLetterView[] = [];
  const kept: DeadLetter[] = [];
  const unreached: DeadLetter[] = [];
  const take = async (letter: DeadLetter): Promise<unknown> => {
    // It was sent after this redrive began, perhaps by this redrive.
    if (letter.sentAt > sentUntil) return kept.push(letter);
    if (timeLeft() < TIME_TO_STOP) return unreached.push(letter);
    const outcome: Outcome = dryRun ? { outcome: 'shown' } : await tryReplay(ports, request, queue, letter);
    if (outcome.outcome !== 'replayed') kept.push(letter);
    const { id, sentAt, body } = letter;
    return messages.push({
      queue: name,
      id,
      sentAt: isoTime(sentAt),
      body: body.slice(0, BODY_SHOWN),
      ...outcome,
    });
  };

  let more = true;
  for (let received = 0; more && received < MESSAGES_PER_CALL && timeLeft() >= TIME_TO_STOP; ) {
    const letters = await queue.receive(HIDING);
    await pMap(letters, take, { concurrency: REPLAYS_AT_ONCE });
    received += letters.length;
    more = letters.length > 0;
  }
  // Until the end is reached, those that are kept stay hidden, so that the next call gets to the ones behind them.
  await queue.release(more && !dryRun ? unreached : [...unreached, ...kept]);
  return { messages, more, sentUntil: isoTime(sentUntil) };
}

async function tryReplay(
  ports: BillingPorts,
  { queue: name }: Redriving,
  queue: DeadLetters,
  letter: DeadLetter,
): Promise<Outcome> {
  const fields = { queue: name, messageId: letter.id };
  try {
    await replay(ports, name, queue, letter);
    await queue.delete(letter);
    ports.log.info('A dead letter was replayed.', fields);
    return { outcome: 'replayed' };
  } catch (error) {
    if (error instanceof Refusal) return { outcome: 'kept', reason: error.message };
    ports.log.error('A dead letter could not be replayed.', { ...fields, error });
    const { name: cause } = error as Error;
    return { outcome: 'kept', reason: `The replay failed with ${cause}. It is safe to redrive again.` };
  }
}
