import type { Ports } from '../../../base/ports.ts';
import { Refusal } from '../../../base/refusal.ts';
import { DAY } from '../../../base/time.ts';
import { notesIn } from '../../pipeline/notes.ts';
import type { Attempt, Progress, Target, Targets } from '../../pipeline/target.ts';
import { type RamApi, RamRefusal } from './api.ts';
import { entityOf, ownShare } from './live.ts';
import { planShare } from './plan.ts';
import { pullShare } from './pull.ts';
import type { ShareRequest } from './requests.ts';
import { shareSchema } from './schema.ts';
import { type Finding, type SharePorts, TIME_TO_SHOW } from './work.ts';
import { plannedArn, workFor } from './work-share.ts';

/** Longer than any invitation lasts. */
const LONGEST_WAIT = 8 * DAY;

/** The kind of document that `publishing.ram` turns on. */
export function shareTargets({ table, clock }: Ports, ram: RamApi): Targets {
  return { ResourceShare: shareTarget({ ram, notes: notesIn(table), clock }) };
}

function shareTarget(ports: SharePorts): Target<ShareRequest> {
  const { ram, notes } = ports;
  return {
    plan: (document) => planShare(ram, notes, shareSchema.parse(document)).catch(asRefusal),
    pull: (id) => pullShare(ram, id).catch(asRefusal),

    async submit(request, attempt): Promise<Progress> {
      const work = await workFor(ports, request, attempt);
      try {
        if (!(await work.perform()))
          return { ...failed('not_done', 'RAM answered that it did nothing.'), retry: true };
      } catch (error) {
        if (error instanceof RamRefusal) return failed(error.code, error.message);
        throw error;
      }
      return progressOf(ports, await work.inspect(), request, attempt);
    },

    async observe(request, attempt): Promise<Progress | 'absent'> {
      if (request.action === 'await-answers' && (await notes.get(cancellation(attempt)))) {
        return { state: 'cancelled' };
      }
      const finding = await (await workFor(ports, request, attempt)).inspect();
      if (finding === 'no-trace' && attempt.handle === undefined) return 'absent';
      return progressOf(ports, finding, request, attempt);
    },

    /** Ends the wait for answers. The invitations stay open. */
    async cancel({ action }, attempt): Promise<boolean> {
      if (action !== 'await-answers') return false;
      await notes.set(cancellation(attempt), true);
      return true;
    },
  };
}

async function progressOf(
  { ram, clock }: Pick<SharePorts, 'ram' | 'clock'>,
  finding: Finding,
  request: ShareRequest,
  attempt: Attempt,
): Promise<Progress> {
  if (finding === 'done') {
    if (request.action !== 'create') return { state: 'succeeded', entities: [] };
    const share = await ownShare(ram, request.share);
    return share
      ? { state: 'succeeded', entities: [entityOf(share)] }
      : progressOf({ ram, clock }, 'no-trace', request, attempt);
  }
  if (finding !== 'no-trace' && 'errors' in finding) return { state: 'failed', errors: finding.errors };
  const waitingOn = finding === 'no-trace' ? 'RAM, to show the change.' : finding.waitingOn;
  // The first look after a call is never the last, however late the call was made.
  const waited = attempt.handle === undefined ? 0 : clock.now() - attempt.startedAt;
  if (waited > (finding === 'no-trace' ? TIME_TO_SHOW : LONGEST_WAIT)) {
    return failed('timed_out', `Gave up waiting on ${waitingOn} Plan again to see what is left.`);
  }
  return { state: 'running', handle: plannedArn(attempt) ?? attempt.token, waitingOn, isBrief: true };
}

function failed(code: string, message: string): Progress & { state: 'failed' } {
  return { state: 'failed', errors: [{ code, message }] };
}

function cancellation({ token }: Attempt): string {
  return `share-wait-cancelled:${token}`;
}

function asRefusal(error: unknown): never {
  throw error instanceof RamRefusal
    ? new Refusal('ram_refused', `RAM refused with ${error.code}: ${error.message}`)
    : error;
}
