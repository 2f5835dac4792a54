import type { Queue, TimeLeft } from '../../base/ports.ts';
import { withLease } from '../../base/store/lease.ts';
import type { Key, Table } from '../../base/store/table.ts';
import { HOUR, MINUTE, monthOf } from '../../base/time.ts';
import type { BillingPorts } from '../ports.ts';
import { combined, type Figures, NO_FIGURES } from './figures.ts';
import type { Survey, SurveyName } from './survey.ts';
import { SURVEYS } from './surveys.ts';

/** However often people look, a survey runs for at most about a tenth of the time. */
const FRESH_FOR_EACH_MS_OF_WORK = 10;
const FRESH_FOR_AT_LEAST = MINUTE;
const TIME_FOR_A_PAGE = MINUTE;
/** Work that has lain this long is started again, or its figures would be old on the day they are done. */
const ABANDONED_AFTER = HOUR;

export interface SurveyRequest {
  readonly survey: SurveyName;
}

export interface OverviewPorts extends BillingPorts {
  readonly surveyRequests: Queue<SurveyRequest>;
}

/** What a survey has found so far. */
export interface Snapshot {
  /** When it began. */
  readonly asOf: number;
  readonly figures: Figures;
  /** Absent once it is complete. */
  readonly next?: string;
  readonly workedMs: number;
  readonly workedUntil: number;
}

function keyOf({ name }: Survey, stage: 'draft' | 'complete'): Key {
  return { pk: `overview#${name}`, sk: stage };
}

export async function readSnapshot(table: Table, survey: Survey): Promise<Snapshot | undefined> {
  return (await table.get<Snapshot>(keyOf(survey, 'complete')))?.data;
}

export function isFresh({ asOf, workedMs, workedUntil }: Snapshot, now: number): boolean {
  const freshFor = Math.max(FRESH_FOR_AT_LEAST, FRESH_FOR_EACH_MS_OF_WORK * workedMs);
  return now < workedUntil + freshFor && monthOf(asOf) === monthOf(now);
}

/** Reads one page, and more while `goesOn` says so. Without a draft, it starts at the beginning. */
export async function advance(
  ports: BillingPorts,
  survey: Survey,
  draft: Snapshot | undefined,
  goesOn: () => boolean,
): Promise<Snapshot> {
  const startedAt = ports.clock.now();
  const { asOf = startedAt, workedMs = 0 } = draft ?? {};
  let { figures = NO_FIGURES, next } = draft ?? {};
  do {
    const page = await survey.read(ports, asOf, next);
    figures = combined([figures, ...page.figures]);
    next = page.next;
  } while (next !== undefined && goesOn());
  const workedUntil = ports.clock.now();
  return { asOf, figures, next, workedMs: workedMs + workedUntil - startedAt, workedUntil };
}

/**
 * Works on a stale snapshot for as long as there is time, and asks for another run if that was not enough.
 * A request that is lost or repeated does no harm, since every look at a stale snapshot sends one.
 */
export async function updateSnapshot(
  ports: OverviewPorts,
  request: SurveyRequest,
  timeLeft: TimeLeft,
): Promise<void> {
  const survey = SURVEYS.find(({ name }) => name === request.survey);
  if (!survey) throw new Error('The event names no survey. Only Stallkeeper should send it.');
  const outcome = await withLease(ports, `overview#${survey.name}`, timeLeft(), () =>
    work(ports, survey, timeLeft),
  );
  if (outcome === 'unfinished') await ports.surveyRequests.send([request]);
}

async function work(ports: BillingPorts, survey: Survey, timeLeft: TimeLeft): Promise<'done' | 'unfinished'> {
  const { table, clock } = ports;
  const complete = await readSnapshot(table, survey);
  if (complete && isFresh(complete, clock.now())) return 'done';
  const draft = (await table.get<Snapshot>(keyOf(survey, 'draft')))?.data;
  const isUnderWay =
    draft && draft.asOf > (complete?.asOf ?? 0) && clock.now() < draft.workedUntil + ABANDONED_AFTER;
  const data = await advance(
    ports,
    survey,
    isUnderWay ? draft : undefined,
    () => timeLeft() > TIME_FOR_A_PAGE,
  );
  await table.put({ ...keyOf(survey, data.next === undefined ? 'complete' : 'draft'), data });
  return data.next === undefined ? 'done' : 'unfinished';
}
