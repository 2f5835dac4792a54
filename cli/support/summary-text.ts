import type { SummaryView } from '../../shared/api/records.ts';
import { buyerOf } from '../../shared/api/views.ts';
import { addWorth } from '../../shared/billing/metering/ledger/worth.ts';
import { signatureText } from './changes.ts';
import { fields, paragraphs, section, table, usedColumns } from './layout.ts';
import { worthText } from './money.ts';
import type { SummaryLine } from './summary.ts';

type Remarked = Pick<
  SummaryLine,
  'voided' | 'credit' | 'refunded' | 'reasons' | 'worth' | 'voids' | 'mayHaveMoreVoids'
>;

/** Something that a reader of the figures would ask about. */
export interface Remark {
  readonly quantity: string;
  readonly state: string;
  readonly explanation: string;
}

export function summaryText(lines: readonly SummaryLine[]): string {
  const remarks = lines.flatMap((line) =>
    remarksOn(line).map(
      ({ quantity, state, explanation }) =>
        `${buyerOf(line)}, ${line.dimension}: ${quantity} ${state}. ${explanation}`,
    ),
  );
  return paragraphs(
    table(
      lines,
      {
        CUSTOMER: buyerOf,
        PRODUCT: ({ product }) => product,
        DIMENSION: ({ dimension }) => dimension,
        ACCEPTED: ({ accepted }) => accepted,
        BILLED: ({ billed }) => billed,
        PENDING: ({ pending }) => pending,
        COVERED: ({ covered }) => covered,
        UNCONFIRMED: ({ unconfirmed }) => unconfirmed,
        UNBILLABLE: ({ unbillable }) => unbillable,
        ...usedColumns(lines, {
          VOIDED: ({ voided }) => voided,
          CREDIT: ({ credit }) => credit,
          REFUNDED: ({ refunded }) => refunded,
          'BILLED WORTH': ({ worth }) => worthText(worth.billed),
        }),
        SUBSCRIPTION: ({ subscription }) => subscription,
      },
      'There is no such usage.',
    ),
    section('Why some is not billed', remarks),
  );
}

export function totalWorth(lines: readonly Pick<SummaryView, 'worth'>[]): SummaryView['worth'] {
  const of = (state: keyof SummaryView['worth']): SummaryView['worth']['billed'] =>
    addWorth(lines.flatMap(({ worth }) => worth[state]));
  return {
    billed: of('billed'),
    pending: of('pending'),
    unconfirmed: of('unconfirmed'),
    unbillable: of('unbillable'),
    credit: of('credit'),
    refunded: of('refunded'),
  };
}

/** A line for each state that has any worth. */
export function worthFields(worth: SummaryView['worth']): string {
  return fields({
    Billed: worthText(worth.billed),
    Pending: worthText(worth.pending),
    Unconfirmed: worthText(worth.unconfirmed),
    Unbillable: worthText(worth.unbillable),
    Credit: worthText(worth.credit),
    Refunded: worthText(worth.refunded),
  });
}

export function remarksOn(line: Remarked): Remark[] {
  const { reasons, voided, credit, refunded, worth } = line;
  return [
    ...reasons,
    { quantity: voided, state: 'voided', explanation: voidsText(line) },
    {
      quantity: credit,
      state: 'credit',
      explanation: `AWS took ${worthText(worth.credit)} more than is owed. Later usage is set against it, unless it is refunded.`,
    },
    {
      quantity: refunded,
      state: 'refunded',
      explanation: `A credit of ${worthText(worth.refunded)} was paid back.`,
    },
  ].filter(({ quantity }) => quantity !== '0');
}

function voidsText({ voids, mayHaveMoreVoids }: Remarked): string {
  const said = voids.map((each) => `Voided ${signatureText(each)}`.replace(/(?<![.!?])$/, '.'));
  if (mayHaveMoreVoids) said.push('Not every event was searched for who voided it.');
  return said.join(' ') || 'Who voided it and why shows here once its hour is sealed.';
}
