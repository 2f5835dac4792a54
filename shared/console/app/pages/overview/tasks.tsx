import { useQuery } from '@tanstack/preact-query';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { OverviewView } from '../../../../api/overview.ts';
import { faceValueOf } from '../../../../api/views.ts';
import { numberText, worthText } from '../../../data/format.ts';
import type { OverviewQueries } from '../../../data/overview.ts';
import { Card } from '../../parts/layout.tsx';
import { Empty, Failed, Loading, Notice } from '../../parts/states.tsx';
import { TaskList } from '../../parts/task-list.tsx';
import { BADGES, rowOfDeadLetters, rowOfPublication, rowOfRefund, rowOfTask } from './task-rows.tsx';

const SHOWN_AT_FIRST = 12;

export function Tasks({ overview, queries }: { overview: OverviewView; queries: OverviewQueries }): VNode {
  const [isAllShown, setAllShown] = useState(false);
  const refunds = useQuery(queries.unconfirmedRefunds);
  const health = useQuery(queries.health);
  const publications = useQuery(queries.failedPublications);
  const others = { refunds, 'dead letters': health, publications };

  const rows = [
    ...overview.tasks.map(rowOfTask),
    ...(refunds.data?.items ?? []).map(rowOfRefund),
    ...(health.data?.deadLetters ?? []).filter(({ count }) => count > 0).map(rowOfDeadLetters),
    ...(publications.data?.items ?? []).map(rowOfPublication),
  ].sort((a, b) => faceValueOf(b.worth ?? []) - faceValueOf(a.worth ?? []));
  const cutShort = overview.taskTotals.filter(
    ({ kind, count }) => count > overview.tasks.filter((task) => task.kind === kind).length,
  );

  return (
    <Card title="Needs a person" hint={rows.length > 1 && 'Worth most first.'}>
      {rows.length > 0 && <TaskList rows={isAllShown ? rows : rows.slice(0, SHOWN_AT_FIRST)} />}
      {rows.length === 0 && Object.values(others).some(({ isPending }) => isPending) && <Loading />}
      {rows.length === 0 && Object.values(others).every(({ isSuccess }) => isSuccess) && (
        <Empty>Nothing needs a person.</Empty>
      )}
      {rows.length > SHOWN_AT_FIRST && (
        <button type="button" class="more" onClick={() => setAllShown(!isAllShown)}>
          {isAllShown ? 'Show fewer' : `Show all ${rows.length}`}
        </button>
      )}
      {cutShort.length > 0 && (
        <Notice>
          <p>Only the most valuable of each kind are listed. In all:</p>
          {cutShort.map(({ kind, count, worth }) => (
            <p key={kind}>
              {BADGES[kind][0]}: {numberText(count)}, worth {worthText(worth)}.
            </p>
          ))}
        </Notice>
      )}
      {publications.data?.cursor && (
        <Notice>
          Only the newest failed publications are listed.{' '}
          <code>stallkeeper publications list --status failed</code> gives all.
        </Notice>
      )}
      {Object.entries(others).map(
        ([what, { error, refetch }]) =>
          error && (
            <Failed
              key={what}
              lead={`The ${what} could not be checked.`}
              error={error}
              onRetry={() => refetch()}
            />
          ),
      )}
    </Card>
  );
}
