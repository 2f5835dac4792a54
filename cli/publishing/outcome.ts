import { Option } from 'commander';
import type { PublicationView } from '../../shared/api/publications.ts';
import { isoTime, MINUTE, secondOf } from '../../shared/base/time.ts';
import type { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { Failure } from '../support/failure.ts';
import { errorLine, fields, paragraphs, section } from '../support/layout.ts';
import { positiveInteger } from '../support/lists.ts';
import type { Terminal } from '../support/terminal.ts';

export function timeoutOption(): Option {
  const description = 'stop waiting after this long; the publication goes on (default: never)';
  return new Option('--timeout <minutes>', description).argParser(positiveInteger);
}

export function publicationText(publication: PublicationView): string {
  const { id, kind, status, waitingOn, cancelRequested, createdAt, finishedAt } = publication;
  const remark = status === 'validated' ? ' (nothing was published)' : '';
  const steps = publication.steps.map(({ summary, done, attempts, handle }) => {
    const facts = [handle, attempts > 1 && `attempt ${attempts}`].filter(Boolean).join(', ');
    return `[${done ? 'x' : ' '}] ${summary}${facts && ` (${facts})`}`;
  });
  return paragraphs(
    fields({
      Publication: id,
      Kind: kind,
      Status: status + (cancelRequested && !finishedAt ? ' (asked to cancel)' : remark),
      'Waiting on': waitingOn,
      Created: createdAt,
      Finished: finishedAt,
    }),
    section('Steps', steps),
    section(
      'Entities',
      publication.entities.map(({ type, id }) => `${id} (${type})`),
    ),
    section('Errors', publication.errors.map(errorLine)),
  );
}

/** Waits for the end, with a line for each change, which suits a CI log as well as a terminal. */
export async function follow(
  client: StallkeeperClient,
  terminal: Terminal,
  id: string,
  timeoutMinutes?: number,
): Promise<PublicationView> {
  const resume = `Follow it with "stallkeeper publications wait ${id}".`;
  let latest = '';
  const show = (line: string): void => {
    if (line !== latest) terminal.note(`${isoTime(secondOf(Date.now()))}  ${line}`);
    latest = line;
  };
  terminal.note(`Waiting for ${id}. Ctrl-C ends the wait, not the publication.`);
  const publication = await client.publications
    .wait(id, {
      onState: (state) => show(progressLine(state)),
      onTrouble: ({ message }) => show(`Still trying, after: ${message}`),
      deadline: timeoutMinutes && Date.now() + timeoutMinutes * MINUTE,
    })
    .catch(({ code = 'failed', message }: NodeJS.ErrnoException) => {
      const isUnknown = code === 'publication_not_found' || code === 'invalid_argument';
      throw new Failure(code, isUnknown ? message : `${message}\nThe publication goes on. ${resume}`, { id });
    });
  if (publication.finishedAt) return publication;
  terminal.result(publication, publicationText(publication));
  throw new Failure('timed_out', `The time is up, and the publication goes on. ${resume}`);
}

function progressLine({ status, steps, waitingOn, finishedAt }: PublicationView): string {
  const index = finishedAt ? -1 : steps.findIndex(({ done }) => !done);
  const step = index < 0 ? '' : `, step ${index + 1} of ${steps.length}: ${steps[index]?.summary}`;
  return `${status}${step}${waitingOn ? `. Waiting on: ${waitingOn}` : ''}`;
}

/** Prints the publication, and fails the command if it failed or was cancelled. */
export function exitByOutcome(terminal: Terminal, publication: PublicationView): void {
  const { id, status, steps } = publication;
  terminal.result(publication, publicationText(publication));
  if (status !== 'failed' && status !== 'cancelled') return;
  const kept = steps.some(({ done }) => done) ? ' The steps that were done stay done.' : '';
  throw new Failure(status, `Publication ${id} ${status === 'failed' ? 'failed' : 'was cancelled'}.${kept}`);
}
