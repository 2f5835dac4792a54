import type { VNode } from 'preact';
import type { RecordView } from '../../../../api/records.ts';
import { arithmeticOf, type Counting } from '../../../../billing/metering/explain/arithmetic.ts';
import { unitPriceOf } from '../../../data/figures.ts';
import { amountText, counted, numberText, timeText } from '../../../data/format.ts';
import { Empty } from '../../parts/states.tsx';
import { Worth } from '../../parts/values.tsx';
import { href } from '../../shell/address.ts';

export function Arithmetic({
  record,
  counting,
}: {
  record: RecordView;
  counting: Counting | undefined;
}): VNode {
  const rows = arithmeticOf(record, counting, timeText);
  if (rows.length === 0) return <Empty>There is nothing to add up: no usage came in this hour.</Empty>;
  const unit = unitPriceOf(record);
  return (
    <>
      <ol class="arithmetic">
        {rows.map(([sign, units, meaning]) => (
          <li key={meaning} class={sign === '=' ? 'result' : undefined}>
            <span>{sign === '-' ? '−' : sign}</span> <b>{numberText(units)}</b>{' '}
            <span>{sign === '=' ? meaning.replace(/\d+(\.\d+)?/g, numberText) : meaning}</span>
          </li>
        ))}
      </ol>
      {unit && (
        <p class="priced">
          {counted(record.quantity ?? 0, 'billed unit')} × {amountText(unit.price, unit.currency)} ={' '}
          <Worth worth={record.worth} exact />
        </p>
      )}
      {record.reclaims.map(({ record: id }) => (
        <p key={id}>
          See <a href={href('record', { id })}>{id}</a>.
        </p>
      ))}
    </>
  );
}
