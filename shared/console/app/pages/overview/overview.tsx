import { useQuery } from '@tanstack/preact-query';
import { Pause } from 'lucide-preact';
import type { VNode } from 'preact';
import { isPauseId } from '../../../../api/views.ts';
import { SECOND } from '../../../../base/time.ts';

import { overviewQueries } from '../../../data/overview.ts';
import { DialogButton } from '../../actions/dialogs.tsx';
import { PauseDialog } from '../../actions/pause.tsx';
import { PageHeading } from '../../parts/layout.tsx';
import { Loaded, Notice } from '../../parts/states.tsx';
import { Time } from '../../parts/values.tsx';
import type { Params } from '../../shell/address.ts';
import { api } from '../../shell/host.ts';
import { Revenue } from './revenue.tsx';
import { Tasks } from './tasks.tsx';
import { TopCustomers } from './top-customers.tsx';

export function OverviewPage({ now, params }: { now: string; params: Params }): VNode {
  const queries = overviewQueries(api);
  const { data } = useQuery({
    ...queries.overview,
    refetchInterval: ({ state }) => (state.data?.updating ? 10 * SECOND : false),
  });
  const isPaused = data?.tasks.some(({ id, customer }) => isPauseId(id) && customer === null);
  const pause = !isPaused && (
    <DialogButton dialog={<PauseDialog now={now} />}>
      <Pause aria-hidden /> Pause all billing
    </DialogButton>
  );
  return (
    <>
      <PageHeading title="Overview" actions={pause}>
        {data?.asOf ? (
          <>
            As of <Time at={data.asOf} /> UTC{data.updating && '. Newer figures are on their way.'}
          </>
        ) : (
          'This month and the last'
        )}
      </PageHeading>
      <Loaded query={queries.overview}>
        {(overview) => (
          <>
            {overview.asOf === null && (
              <Notice tone="warning">
                The customers are being counted for the first time, so every figure here is still incomplete.
              </Notice>
            )}
            <Revenue overview={overview} params={params} />
            <Tasks overview={overview} queries={queries} />
            <TopCustomers overview={overview} />
          </>
        )}
      </Loaded>
    </>
  );
}
