import type { OverviewView } from '../../api/overview.ts';
import { collect } from '../../base/collections.ts';
import type { TimeLeft } from '../../base/ports.ts';
import { readLanes } from '../../base/store/reading.ts';
import { isoTime, SECOND } from '../../base/time.ts';
import { combined } from './figures.ts';
import { advance, isFresh, type OverviewPorts, readSnapshot, type Snapshot } from './snapshots.ts';
import type { Survey } from './survey.ts';
import { SURVEYS } from './surveys.ts';

const TIME_FOR_A_PAGE = 15 * SECOND;

interface Part {
  readonly snapshot?: Snapshot;
  readonly updating: boolean;
}

/** Each part is worked out now if it is small. Otherwise its snapshot is shown, and updated if it is stale. */
export async function readOverview(ports: OverviewPorts, timeLeft: TimeLeft): Promise<OverviewView> {
  const parts = await Promise.all(SURVEYS.map((survey) => readPart(ports, survey, timeLeft)));
  const snapshots = parts.flatMap(({ snapshot }) => snapshot ?? []);
  const now = ports.clock.now();
  const withRevenue = snapshots.find(({ figures }) => figures.customers.total > 0);
  return {
    now: isoTime(now),
    asOf: snapshots.length < parts.length ? null : isoTime(Math.min(...snapshots.map(({ asOf }) => asOf))),
    updating: parts.some(({ updating }) => updating),
    month: isoTime(withRevenue?.asOf ?? now).slice(0, 7),
    ...combined(snapshots.map(({ figures }) => figures)),
  };
}

async function readPart(ports: OverviewPorts, survey: Survey, timeLeft: TimeLeft): Promise<Part> {
  const { table, clock, surveyRequests, log } = ports;
  const tooMany = survey.few + 1;
  const entries = await collect(readLanes(table, survey.lanes, { pageSize: tooMany }), tooMany);
  if (entries.length < tooMany) {
    const snapshot = await advance(ports, survey, undefined, () => timeLeft() > TIME_FOR_A_PAGE);
    if (snapshot.next === undefined) return { snapshot, updating: false };
  }

  const snapshot = await readSnapshot(table, survey);
  if (snapshot && isFresh(snapshot, clock.now())) return { snapshot, updating: false };
  await surveyRequests.send([{ survey: survey.name }]).catch((error: unknown) => {
    log.warn('The overview will be updated when it is next read.', { survey: survey.name, error });
  });
  return { snapshot, updating: true };
}
