import { DOUBTS, type Doubt, doubtAbout, type Encoding } from '../../shared/base/input/encoding.ts';
import { quoted } from '../../shared/base/input/schema.ts';
import { markShownBy } from './numbers.ts';
import { type DateOrder, type DecimalMark, FileRefusal, type ImportOptions, isBad, type Row } from './row.ts';
import type { RowReader } from './rows.ts';
import { LeftOutTimes } from './time-parts.ts';
import { NO_ZONE, orderShownBy, type WrittenTime, writtenClock, writtenTime } from './times.ts';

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
  DecimalMark | DateOrder | `${'number' | 'json' | 'date' | 'dotted'}-either` | 'zone' | 'no-zone' | Doubt;

/** The first value that showed each sign. */
type Signs = Map<Sign, { readonly line: number; readonly value: string }>;

/** Reads the whole file before anything is sent, since its last row can change what its first one means. */
export async function surveyFile(reader: RowReader, given: ImportOptions): Promise<Survey> {
  const signs: Signs = new Map();
  const unused = new Set<string>();
  const leftOut = new LeftOutTimes();
  const counts = { rows: 0, rowsWithoutId: 0, namesSubscriptions: false };
  for await (const rows of reader.read()) {
    counts.rows += rows.length;
    for (const row of rows) {
      if (isBad(row)) continue;
      const time = row.fields.timestamp ? writtenTime(row.fields.timestamp) : undefined;
      noteSigns(row, time, reader.encoding, signs);
      if (time) leftOut.note(row, time);
      for (const [heading] of row.unused ?? []) if (unused.size < MAX_UNUSED_SHOWN) unused.add(heading);
      if (row.fields.id) continue;
      counts.rowsWithoutId++;
      counts.namesSubscriptions ||= Boolean(row.fields.product ?? row.fields.subscription);
    }
  }
  return { ...counts, unusedColumns: [...unused], options: settle(signs, given, leftOut.questions()) };
}

function noteSigns(row: Row, time: WrittenTime | undefined, encoding: Encoding, signs: Signs): void {
  const { line, fields, tags, notation, timeParts } = row;
  const note = (sign: Sign | undefined, value: string): void => {
    if (sign && !signs.has(sign)) signs.set(sign, { line, value });
  };
  const { quantity, timestamp, ...names } = fields;
  if (quantity && notation !== 'number') {
    const mark = markShownBy(quantity);
    const isAsTheApi = notation === 'json-string' && quantity.includes('.');
    note(mark === 'either' ? `${isAsTheApi ? 'json' : 'number'}-either` : mark, quantity);
  }
  if (timestamp && time) {
    const order = orderShownBy(time);
    note(order === 'either' ? `${time.isDotted ? 'dotted' : 'date'}-either` : order, timestamp);
    const zone = time.zone || timeParts?.zone || (timeParts?.hour && writtenClock(timeParts.hour)?.zone);
    note(zone ? 'zone' : 'no-zone', timestamp);
  }
  if (!encoding.isGuessed) return;
  for (const value of [...Object.values(names), ...tags.flat()]) note(doubtAbout(value, encoding), value);
}

function settle(signs: Signs, given: ImportOptions, otherQuestions: string[]): ImportOptions {
  const only = <One extends Sign>(a: One, b: One): One | undefined => {
    if (signs.has(a) === signs.has(b)) return undefined;
    return signs.has(a) ? a : b;
  };
  const decimal = given.decimal ?? only('point', 'comma');
  const dateOrder = given.dateOrder ?? only('dmy', 'mdy');
  const numbers = 'Its mark can set off thousands or decimals. Add --decimal point or --decimal comma.';
  const dates = 'Its day can come first or second. Add --date-order dmy or --date-order mdy.';
  const codePage = `${DOUBTS['code-page']} Add --encoding with its own, such as windows-1252 or shift_jis, or save it as UTF-8.`;
  const questions: [Sign, isOpen: boolean, string][] = [
    ['mixed', true, `${DOUBTS.mixed} Add --encoding utf-8 to list the rows that differ.`],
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
  open.push(...otherQuestions);
  if (open.length > 0) throw new FileRefusal('ambiguous_file', open.join('\n'));
  return { ...given, decimal, dateOrder };
}
