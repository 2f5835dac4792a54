import type { OverviewView } from '../../api/overview.ts';
import { collect } from '../../base/collections.ts';
import type { TimeLeft } from '../../base/ports.ts';
import { readLanes } from '../../base/store/reading.ts';
import type { Table } from '../../base/store/table.ts';
import { isoTime, SECOND } from '../../base/time.ts';
import { combined } from './figures.ts';
import { advance, isFresh, type OverviewPorts, readSnapshot, type Snapshot } from './snapshots.ts';
import type { Survey } from './survey.ts';
import { SURVEYS } from './surveys.ts';

/** Enough for the reads that are under way to be worked out. */
const TIME_TO_ANSWER = 15 * SECOND;
const SLOW_FOR_A_REQUEST = 5 * SECOND;
/** The function that makes snapshots has more processor. If it is quick, a slow request was only bad luck. */
const SLOW_FOR_A_SNAPSHOT = SECOND;

interface Part {
  readonly snapshot?: Snapshot;
  readonly updating: boolean;
}

/** Each part is worked out now if that is quick. Otherwise its snapshot is shown, and updated if it is stale. */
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
  const snapshot = await readSnapshot(table, survey);
  const isKnownToBeSlow = snapshot !== undefined && snapshot.workedMs > SLOW_FOR_A_SNAPSHOT;
  // Not by the clock, which in a sandbox can jump during a request.
  const hadLeft = timeLeft();
  const current = isKnownToBeSlow ? undefined : await surveyIfSmall(ports, survey, timeLeft);
  if (current && hadLeft - timeLeft() <= SLOW_FOR_A_REQUEST) return { snapshot: current, updating: false };
  if (snapshot && isFresh(snapshot, clock.now())) return { snapshot: current ?? snapshot, updating: false };

  // A request may not write, so even what it has just worked out is stored by the function that makes snapshots.
  await surveyRequests.send([{ survey: survey.name }]).catch((error: unknown) => {
    log.warn('The overview will be updated when it is next read.', { survey: survey.name, error });
  });
  return { snapshot: current ?? snapshot, updating: !current };
}

/** A few customers can still have too much usage to read in one request. */
async function surveyIfSmall(
  ports: OverviewPorts,
  survey: Survey,
  timeLeft: TimeLeft,
): Promise<Snapshot | undefined> {
  const tooMany = survey.few + 1;
  const entries = await collect(readLanes(ports.table, survey.lanes, { pageSize: tooMany }), tooMany);
  if (entries.length === tooMany) return undefined;
  const table = readableWhile(ports.table, () => timeLeft() > TIME_TO_ANSWER);
  return advance({ ...ports, table }, survey, undefined, () => true).catch((error: unknown) =>
    error instanceof OutOfTime ? undefined : Promise.reject(error),
  );
}

class OutOfTime extends Error {}

function readableWhile(table: Table, hasTime: () => boolean): Table {
  return new Proxy(table, {
    get(target, name: keyof Table) {
      if (!hasTime()) throw new OutOfTime();
      return target[name].bind(target);
    },
  });
}
