import { quoted } from '../../shared/base/input/schema.ts';
import { markShownBy } from './numbers.ts';
import { type DateOrder, type DecimalMark, FileRefusal, type ImportOptions, isBad, type Row } from './row.ts';
import { rowsOf } from './rows.ts';
import { dependsOnCodePage, isGarbled, type TextFile } from './text-file.ts';
import { NO_ZONE, orderShownBy, writtenTime } from './times.ts';

export interface Survey {
  /** The options, with what the file proves about itself filled in. */
  readonly options: ImportOptions;
  readonly rows: number;
  readonly rowsWithoutId: number;
  readonly unusedColumns: readonly string[];
  /** Some row without an id names a product or a subscription. */
  readonly namesSubscriptions: boolean;
}

const MAX_UNUSED_SHOWN = 20;

type Sign =
  | DecimalMark
  | DateOrder
  | `${'number' | 'json' | 'date' | 'dotted'}-either`
  | 'zone'
  | 'no-zone'
  | 'code-page'
  | 'mixed';

/** The first value that showed each sign. */
type Signs = Map<Sign, { readonly line: number; readonly value: string }>;

/** Reads the whole file before anything is sent, since its last row can change what its first one means. */
export async function surveyFile(file: TextFile, given: ImportOptions): Promise<Survey> {
  const signs: Signs = new Map();
  const unused = new Set<string>();
  const counts = { rows: 0, rowsWithoutId: 0, namesSubscriptions: false };
  for await (const rows of rowsOf(file, given)) {
    counts.rows += rows.length;
    for (const row of rows) {
      if (isBad(row)) continue;
      noteSigns(row, file, signs);
      for (const heading of row.unused ?? []) if (unused.size < MAX_UNUSED_SHOWN) unused.add(heading);
      if (row.fields.id) continue;
      counts.rowsWithoutId++;
      counts.namesSubscriptions ||= Boolean(row.fields.product ?? row.fields.subscription);
    }
  }
  return { ...counts, unusedColumns: [...unused], options: settle(signs, given) };
}

function noteSigns({ line, fields, tags, notation }: Row, file: TextFile, signs: Signs): void {
  const note = (sign: Sign | undefined, value: string): void => {
    if (sign && !signs.has(sign)) signs.set(sign, { line, value });
  };
  const { quantity, timestamp, ...names } = fields;
  if (quantity && notation !== 'json-number') {
    const mark = markShownBy(quantity);
    const isAsTheApi = notation === 'json-string' && quantity.includes('.');
    note(mark === 'either' ? `${isAsTheApi ? 'json' : 'number'}-either` : mark, quantity);
  }
  const time = timestamp && writtenTime(timestamp);
  if (time) {
    const order = orderShownBy(time);
    note(order === 'either' ? `${time.isDotted ? 'dotted' : 'date'}-either` : order, timestamp);
    note(time.zone ? 'zone' : 'no-zone', timestamp);
  }
  const unclear = file.isGuessed && [...Object.values(names), ...tags.flat()].find(dependsOnCodePage);
  if (unclear) note(isGarbled(unclear, file) ? 'mixed' : 'code-page', unclear);
}

function settle(signs: Signs, given: ImportOptions): ImportOptions {
  const only = <One extends Sign>(a: One, b: One): One | undefined => {
    if (signs.has(a) === signs.has(b)) return undefined;
    return signs.has(a) ? a : b;
  };
  const decimal = given.decimal ?? only('point', 'comma');
  const dateOrder = given.dateOrder ?? only('dmy', 'mdy');
  const numbers = 'Its mark can set off thousands or decimals. Add --decimal point or --decimal comma.';
  const dates = 'Its day can come first or second. Add --date-order dmy or --date-order mdy.';
  const codePage =
    'The file is not UTF-8, and other code pages give other letters. Add --encoding with its own, such as windows-1252 or shift_jis, or save it as UTF-8.';
  const questions: [Sign, isOpen: boolean, string][] = [
    [
      'mixed',
      true,
      'The file mixes UTF-8 with another encoding. Add --encoding utf-8 to list the rows that differ.',
    ],
    ['code-page', !signs.has('mixed'), codePage],
    ['number-either', !decimal, numbers],
    ['json-either', !decimal && signs.has('comma'), numbers],
    ['date-either', !dateOrder, dates],
    ['dotted-either', !dateOrder && signs.has('mdy'), dates],
    // Among times that have a zone, one without is only a bad row.
    ['no-zone', !given.timeZone && !signs.has('zone'), NO_ZONE],
  ];
  const open = questions.flatMap(([sign, isOpen, mend]) => {
    const first = isOpen && signs.get(sign);
    return first ? `${quoted(first.value)} on line ${first.line} is ambiguous. ${mend}` : [];
  });
  if (open.length > 0) throw new FileRefusal('ambiguous_file', open.join('\n'));
  return { ...given, decimal, dateOrder };
}
