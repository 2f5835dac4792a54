import { Argument, type Command, Option } from 'commander';
import type { DeadLetterCount, DeadLetterView } from '../../shared/api/health.ts';
import { QUEUE_NAMES, type QueueName } from '../../shared/api/queue-names.ts';
import type { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { connect, remoteCommand } from '../support/connection.ts';
import { Failure } from '../support/failure.ts';
import { counted, indented, paragraphs, section, table } from '../support/layout.ts';
import type { Terminal } from '../support/terminal.ts';

/** About 100,000 messages a queue. */
const MAX_CALLS = 1000;

interface Flags {
  queue?: QueueName;
  dryRun?: boolean;
}

interface QueueResult extends DeadLetterCount {
  readonly replayed: number;
  readonly kept: number;
  readonly more: boolean;
  readonly messages: readonly DeadLetterView[];
}

const HELP = `
Each message is tried once, and deleted only after its replay. Usage is stored at once, under the time
at which it was first sent, and counts once. Other messages go back to their queue.
The exit code is 1 if any message is kept.`;

export function addRedriveCommand(program: Command, terminal: Terminal): void {
  const command = remoteCommand(program, 'redrive')
    .description('Replay dead letters.')
    .addArgument(new Argument('[queue]', 'only this queue (default: all)').choices(QUEUE_NAMES))
    .addOption(new Option('--queue <name>', 'in place of the argument').choices(QUEUE_NAMES))
    .option('--dry-run', 'show about 100 messages of each queue, and change nothing')
    .addHelpText('after', HELP);

  command.action(async (named: QueueName | undefined, { queue = named, dryRun = false }: Flags) => {
    const client = await connect(command);
    const { deadLetters } = await client.operations.health();
    const chosen = deadLetters.filter((each) => each.queue === (queue ?? each.queue));
    if (chosen.length === 0 && queue === 'notifications')
      throw new Failure('invalid_request', 'There is no notifications queue, since none are configured.');
    if (chosen.length === 0) {
      throw new Failure('publishing_off', `There is no ${queue} queue, since publishing is off.`);
    }
    const queues: QueueResult[] = [];
    // Usage goes last, since it may be waiting for a subscription.
    for (const each of chosen.toReversed()) {
      // The count can lag, so a queue that is named is read whatever it says.
      if (each.count > 0 || queue) queues.push(await drain(client, terminal, each, dryRun));
    }
    terminal.result({ dryRun, queues }, resultText(queues, dryRun));
    if (!dryRun && queues.some(({ kept, more }) => kept > 0 || more)) {
      throw new Failure(
        'dead_letters_kept',
        'Some messages are still dead letters. Mend what their reasons name, and redrive again.',
      );
    }
  });
}

async function drain(
  { operations }: StallkeeperClient,
  terminal: Terminal,
  found: DeadLetterCount,
  dryRun: boolean,
): Promise<QueueResult> {
  const seen = new Map<string, DeadLetterView>();
  let sentUntil: string | undefined;
  let more = true;
  for (let call = 0; more && call < MAX_CALLS; call++) {
    const before = seen.size;
    const answer = await operations.redrive({ queue: found.queue, dryRun, sentUntil });
    ({ more, sentUntil } = answer);
    for (const message of answer.messages) seen.set(message.id, message);
    // With nothing new, it has come round to the messages that were kept.
    if (dryRun || seen.size === before) break;
    if (more) terminal.note(`${found.queue}: tried ${seen.size} of about ${found.count}.`);
  }
  const messages = [...seen.values()];
  const countOf = (wanted: string): number => messages.filter(({ outcome }) => outcome === wanted).length;
  return { ...found, replayed: countOf('replayed'), kept: countOf('kept'), more, messages };
}

function resultText(queues: readonly QueueResult[], dryRun: boolean): string {
  const listed = queues.flatMap(({ messages }) => messages).filter(({ outcome }) => outcome !== 'replayed');
  const unreached = queues.filter(({ count, messages }) => count > messages.length);
  return paragraphs(
    table(
      queues.filter(({ count, messages }) => count + messages.length > 0),
      {
        QUEUE: ({ queue }) => queue,
        'DEAD LETTERS': ({ count }) => String(count),
        ...(!dryRun && { REPLAYED: ({ replayed }) => String(replayed), KEPT: ({ kept }) => String(kept) }),
        URL: ({ url }) => url,
      },
      'There are no dead letters.',
    ),
    section(dryRun ? 'Messages' : 'Kept', listed.map(messageText)),
    ...unreached.map(
      ({ queue, count, messages }) =>
        `${queue}: about ${counted(count - messages.length, 'message')} not reached. SQS's count can lag, and a redrive can hide a message for 2 minutes.`,
    ),
  );
}

function messageText({ queue, id, sentAt, body, reason }: DeadLetterView): string {
  return `${queue} ${id}, sent at ${sentAt}\n${indented([reason, body].filter(Boolean).join('\n'))}`;
}
