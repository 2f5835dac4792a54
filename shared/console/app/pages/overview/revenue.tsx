import type { VNode } from 'preact';
import type { OverviewView } from '../../../../api/overview.ts';
import { estimate } from '../../../data/figures.ts';
import { amountText, counted, monthName, rounded } from '../../../data/format.ts';
import {
  type ComparedDay,
  type Comparison,
  compareMonths,
  currenciesOf,
  type DayRevenue,
} from '../../../data/overview.ts';
import { shifted } from '../../../data/periods.ts';
import { Chart } from '../../parts/chart.tsx';
import { CsvButton, Switch } from '../../parts/controls.tsx';
import { Card, Stat, Stats } from '../../parts/layout.tsx';
import { Empty, Notice } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';
import { None, Worth } from '../../parts/values.tsx';
import { go, href, type Params } from '../../shell/address.ts';

const VIEWS = [
  ['total', 'Running total'],
  ['daily', 'By day'],
] as const;
const PERCENT = new Intl.NumberFormat('en-US', { maximumFractionDigits: 1, signDisplay: 'exceptZero' });

interface Props {
  readonly overview: OverviewView;

  readonly params: Params;
}

export function Revenue({ overview, params }: Props): VNode {
  const currencies = currenciesOf(overview);
  const currency = currencies.find((each) => each === params.currency) ?? currencies[0];
  const isDaily = params.view === 'daily';
  const switches = currency && (
    <>
      <Switch
        label="Currency"
        param="currency"
        value={currency}
        options={currencies.map((each) => [each, each])}
      />
      <Switch label="Chart" param="view" value={isDaily ? 'daily' : 'total'} options={VIEWS} />
    </>
  );
  return (
    <Card title={currency ? `Estimated revenue in ${currency}` : 'Estimated revenue'} actions={switches}>
      {currency ? (
        <Months
          month={overview.month}
          currency={currency}
          isDaily={isDaily}
          {...compareMonths(overview, currency)}
        />
      ) : (
        <Empty>No revenue with a known price yet. Usage is billed shortly after its hour ends.</Empty>
      )}
      {overview.unknownPrices > 0 && (
        <Notice>
          These figures leave out {counted(overview.unknownPrices, 'subscription')} whose prices are unknown,
          as for a reseller's sale.
        </Notice>
      )}
    </Card>
  );
}

function Months(props: Comparison & { month: string; currency: string; isDaily: boolean }): VNode {
  const { month, currency, isDaily, days, change } = props;
  const before = shifted(month, -1);
  const worth = (amount: string): VNode => <Worth worth={[estimate(amount, currency)]} />;
  const plotted = (day: DayRevenue | null): string | null => day && (isDaily ? day.amount : day.runningTotal);
  const cell = (day: DayRevenue | null): VNode =>
    day ? (
      <Worth worth={[estimate(day.amount, currency)]} href={href('bill', { period: day.day })} />
    ) : (
      <None />
    );
  const open = (index: number): void => {
    const picked = days[index]?.current ?? days[index]?.previous;
    if (picked) go(href('bill', { period: picked.day }));
  };
  const csvRows = (): Record<string, { value: string }>[] =>
    [...days.flatMap(({ previous }) => previous ?? []), ...days.flatMap(({ current }) => current ?? [])].map(
      (it) => ({
        day: { value: it.day },
        currency: { value: currency },
        estimated_revenue: { value: it.amount },
      }),
    );
  const trend = change && (
    <>
      <b class={change.percent < 0 ? 'down' : 'up'}>{PERCENT.format(change.percent)}%</b> on{' '}
      {monthName(before)}, over the first {counted(change.days, 'day')}
    </>
  );
  return (
    <>
      <Stats>
        <Stat label={`${monthName(month)} so far`} href={href('bill', { period: month })} note={trend}>
          {worth(props.thisMonth)}
        </Stat>
        <Stat
          label="Of that, usage"
          href={href('bill', { period: month })}
          note={<>and {worth(props.contracts)} from contracts</>}
        >
          {worth(props.usage)}
        </Stat>
        <Stat label={monthName(before)} href={href('bill', { period: before })} note="The whole month">
          {worth(props.lastMonth)}
        </Stat>
        <Stat
          label="Not billed yet"
          href={href('bill', { period: month })}
          note="Both months, with held and unconfirmed"
        >
          {worth(props.pending)}
        </Stat>
      </Stats>
      <Chart
        label={`Revenue of ${monthName(month)} against ${monthName(before)}. Its figures follow.`}
        shape={isDaily ? 'bars' : 'lines'}
        currency={currency}
        ticks={days.map(({ number }) => String(number))}
        series={[
          { label: monthName(month), color: 'color-0', values: days.map(({ current }) => plotted(current)) },
          {
            label: monthName(before),
            color: 'color-rest',
            values: days.map(({ previous }) => plotted(previous)),
          },
        ]}
        headingAt={(index) => `${isDaily ? 'Day' : 'Up to day'} ${index + 1}`}
        valueText={(value) => `~${amountText(rounded(value, currency), currency)}`}
        onPick={open}
      />
      <details>
        <summary>The figures by day</summary>
        <Table<ComparedDay>
          label="Revenue by day"
          rows={days}
          columns={[
            { title: 'Day', cell: ({ number }) => `Day ${number}` },
            { title: monthName(month), kind: 'figure', cell: ({ current }) => cell(current) },
            { title: monthName(before), kind: 'figure', cell: ({ previous }) => cell(previous) },
          ]}
        />
        <CsvButton what="the days" name={`revenue-by-day-${month}-${currency}`} rows={csvRows} />
      </details>
    </>
  );
}
