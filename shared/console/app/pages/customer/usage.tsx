import type { VNode } from 'preact';
import type { SummaryView } from '../../../../api/records.ts';
import { distinct } from '../../../../base/collections.ts';
import type { Query } from '../../../data/api.ts';
import type { CsvRow } from '../../../data/csv.ts';
import { dayText, numberText, periodText } from '../../../data/format.ts';
import { daysOf, type Period } from '../../../data/periods.ts';
import { OTHER_TAGS, OUTCOMES, usageByOutcome, usageByTag } from '../../../data/usage.ts';
import { Chart } from '../../parts/chart.tsx';
import { CsvButton, Switch } from '../../parts/controls.tsx';
import { Card } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { type Column, Table } from '../../parts/table.tsx';
import { Units } from '../../parts/values.tsx';
import { go, href, type Params } from '../../shell/address.ts';

interface Scope {
  readonly customer: string;
  readonly month: Period;
  readonly params: Params;
}

export function UsageChart({ query, ...scope }: Scope & { query: Query<SummaryView[]> }): VNode {
  return (
    <Card title="Usage by day" hint="In event units, as your app sent them.">
      <Loaded query={query}>
        {(lines) =>
          lines.length > 0 ? (
            <Days lines={lines} {...scope} />
          ) : (
            <Empty>No usage came in {periodText(scope.month)}.</Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

function Days({ lines, customer, month, params }: Scope & { lines: readonly SummaryView[] }): VNode {
  const dimensions = distinct(lines.map((line) => line.dimension)).sort();
  const dimension = dimensions.find((each) => each === params.dimension) ?? dimensions[0] ?? '';
  const own = lines.filter((line) => line.dimension === dimension);
  const keys = distinct(own.flatMap(({ tags = [] }) => tags.map(({ key }) => key))).sort();
  const tag = keys.find((key) => key === params.tag);
  const days = daysOf(month);
  const series = (tag === undefined ? usageByOutcome(own, days) : usageByTag(own, days, tag)).map(
    (each, index) => ({
      ...each,
      color: colorOf(
        each.label,
        tag === undefined ? Object.values<string>(OUTCOMES).indexOf(each.label) : index,
      ),
    }),
  );
  const billAt = (index: number): string => href('bill', { customer, period: days[index], dimension });
  const used = [...days.keys()].filter((index) => series.some(({ values }) => values[index] !== '0'));
  const csvRows = (): CsvRow[] =>
    used.flatMap((index) =>
      series.map(({ label, values }) => ({
        day: { value: days[index] ?? '' },
        customer,
        dimension,
        part: label,
        event_units: { value: values[index] ?? '0' },
      })),
    );
  return (
    <>
      <div class="actions spread">
        {dimensions.length === 1 && <h3>{dimension}</h3>}
        <Switch
          label="Dimension"
          param="dimension"
          value={dimension}
          options={dimensions.map((each) => [each, each])}
        />
        <Switch
          label="Split"
          param="tag"
          value={tag ?? ''}
          options={[['', 'By outcome'], ...keys.map((key) => [key, `Billed, by ${key}`] as const)]}
        />
      </div>
      <Chart
        label={`Usage of ${dimension} by day. Its figures follow.`}
        shape="stacked"
        ticks={days.map((_, index) => String(index + 1))}
        series={series}
        headingAt={(index) => `${dimension}, ${dayText(days[index] ?? month)}`}
        valueText={numberText}
        onPick={(index) => go(billAt(index))}
      />
      <details>
        <summary>The figures of {dimension} by day</summary>
        <Table
          label="Usage by day"
          rows={used}
          columns={[
            { title: 'Day', cell: (index) => dayText(days[index] ?? month) },
            ...series.map(
              ({ label, values }): Column<number> => ({
                title: label,
                kind: 'figure',
                cell: (index) => <Units value={values[index] ?? null} href={billAt(index)} />,
              }),
            ),
          ]}
        />
        <CsvButton what="the days" name={`usage-${month}`} rows={csvRows} />
      </details>
    </>
  );
}

function colorOf(label: string, position: number): string {
  return label === OTHER_TAGS ? 'color-rest' : `color-${position}`;
}
