import { type ParsedTokenInfo, Tokenizer, TokenParser, TokenType } from '@streamparser/json';
import { isObject } from '../../shared/base/input/json.ts';
import { quoted } from '../../shared/base/input/schema.ts';
import { type Column, type ColumnsOf, mayMatter, unknownColumn } from './columns.ts';
import { emptyRow, fill } from './fill.ts';
import { type BadRow, badRow, FileRefusal, type Row } from './row.ts';
import { pairsInJson } from './tag-maps.ts';
import { linesOf, type TextFile, textOf } from './text-file.ts';

/** Where the events are: each top-level value, the items of a list, or those of `events`. */
const DEPTHS = { $: 0, '$.*': 1, '$.events.*': 2 } as const;
export type JsonShape = keyof typeof DEPTHS;

const MAX_ROW_TOKENS = 10_000;
const SHAPES = 'Give a list of events, { "events": [...] }, or one event a line.';
const SYNTAX =
  'JSON needs straight double quotes and commas between items, with none after the last. It has no comments, NaN or Markdown fences.';

/** A number as it was written. As a float, a long id or quantity would lose digits. */
class Numeral {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

class ExactTokenizer extends Tokenizer {
  protected override parseNumber(text: string): number {
    // The parser only hands the value on.
    return new Numeral(text) as unknown as number;
  }
}

class RowParser {
  private readonly tokenizer = new ExactTokenizer();
  private readonly rowDepth: number;
  /** The keys so far of each object or list that is open. */
  private readonly open: unknown[][] = [];
  private rows: (Row | BadRow)[] = [];
  private previous: unknown;
  private repeatedKey: unknown;
  private tokens = 0;
  private line = 0;
  private rowLine = 0;

  constructor(shape: JsonShape, columnsOf: ColumnsOf) {
    this.rowDepth = DEPTHS[shape];
    const parser = new TokenParser({ paths: [shape], keepStack: false, separator: '' });
    parser.onValue = ({ value }): void => {
      const twice = this.repeatedKey !== undefined && `${quoted(this.repeatedKey)} is given twice. Keep one.`;
      this.rows.push(twice ? badRow(this.rowLine, twice) : rowOf(value, this.rowLine, columnsOf));
      this.tokens = 0;
    };
    this.tokenizer.onToken = (token): void => {
      this.follow(token);
      parser.write(token);
    };
  }

  get isBetweenValues(): boolean {
    return this.open.length === 0;
  }

  /** Gives the rows that this piece of one line completes. */
  write(text: string, line: number): (Row | BadRow)[] {
    this.line = line;
    this.rows = [];
    this.tokenizer.write(text);
    return this.rows;
  }

  end(): void {
    this.tokenizer.end();
    if (!this.isBetweenValues) throw new SyntaxError('Unexpected end');
  }

  /** Notes what the parser does not: a row's line, its size, and a key that would overwrite another. */
  private follow({ token, value }: ParsedTokenInfo): void {
    if (++this.tokens > MAX_ROW_TOKENS) {
      throw new FileRefusal('unreadable_file', `This is too large for an event. ${SHAPES}`, this.line);
    }
    if (this.open.length === this.rowDepth) {
      this.rowLine = this.line;
      this.repeatedKey = undefined;
    }
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) this.open.push([]);
    else if (token === TokenType.COLON) {
      const keys = this.open.at(-1);
      if (keys?.includes(this.previous)) this.repeatedKey = this.previous;
      keys?.push(this.previous);
    } else if (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET) {
      const keys = this.open.pop();
      const isPassedOver = this.rowDepth === 2 && this.isBetweenValues && !keys?.includes('events');
      if (isPassedOver)
        this.rows.push(badRow(this.line, 'This has no "events", unlike the first. Add them.'));
    }
    this.previous = value;
  }
}

/** One document. After a mistake in its syntax nothing says where the next row starts. */
export async function* jsonRows(
  file: TextFile,
  shape: JsonShape,
  columnsOf: ColumnsOf,
): AsyncGenerator<(Row | BadRow)[]> {
  const parser = new RowParser(shape, columnsOf);
  let line = 1;
  const checked = <Value>(step: () => Value): Value => {
    try {
      return step();
    } catch (error) {
      if (error instanceof FileRefusal) throw error;
      throw new FileRefusal('unreadable_file', `The JSON is broken or cut short here. ${SYNTAX}`, line);
    }
  };
  for await (const text of textOf(file)) {
    yield checked(() =>
      text.split('\n').flatMap((piece, index) => {
        if (index === 0) return parser.write(piece, line);
        return parser.write(`\n${piece}`, ++line);
      }),
    );
  }
  checked(() => parser.end());
}

export async function* jsonLinesRows(
  file: TextFile,
  shape: JsonShape,
  columnsOf: ColumnsOf,
): AsyncGenerator<(Row | BadRow)[]> {
  let parser = new RowParser(shape, columnsOf);
  const read = (text: string, line: number): (Row | BadRow)[] => {
    try {
      const rows = parser.write(`${text.trim().replace(/,$/, '')}\n`, line);
      if (parser.isBetweenValues) return rows;
    } catch {
      // Reported below, like a line that ends too soon.
    }
    parser = new RowParser(shape, columnsOf);
    return [badRow(line, `The line is not one whole JSON value. ${SYNTAX}`)];
  };
  for await (const { first, lines } of linesOf(file)) {
    yield lines.flatMap((text, index) => read(text, first + index));
  }
}

function rowOf(event: unknown, line: number, columnsOf: ColumnsOf): Row | BadRow {
  if (!isObject(event)) return badRow(line, `This is not an event. ${SHAPES}`);
  const keys = Object.keys(event);
  const columns = columnsOf(keys);
  const row = emptyRow(line, columns);
  for (const [index, key] of keys.entries()) {
    const [column, value] = [columns[index], event[key]];
    if (!column) row.unused = [...(row.unused ?? []), [key, textIn(value) ?? '']];
    const isOtherKey = column === 'key' && textIn(value) === undefined && columns.includes('quantity');
    const fault = column && !isOtherKey && fillFrom(row, column, key, value);
    if (fault) return badRow(line, fault);
  }
  const [doubtful] =
    row.unused?.find(([key]) => mayMatter(key, columns, (field) => field in row.fields)) ?? [];
  return doubtful === undefined ? row : badRow(line, unknownColumn(doubtful));
}

function textIn(value: unknown): string | undefined {
  if (value instanceof Numeral) return value.text;
  return typeof value === 'string' ? value : undefined;
}

function fillFrom(row: Row, column: Column, key: string, value: unknown): string | undefined {
  if (value === null || column === 'ignored') return undefined;
  const tags = column === 'tags' && !(value instanceof Numeral) && pairsInJson(value);
  if (tags) {
    return tags.map(([tag, text]) => fillFrom(row, { tag: tag.trim() }, `tags.${tag}`, text)).find(Boolean);
  }
  const isTag = typeof column === 'object' && 'tag' in column;
  const text = isTag && typeof value === 'boolean' ? String(value) : textIn(value);
  if (text === undefined) return `${quoted(key)} is ${quoted(value)}. Give text or a number.`;
  return fill(row, column, text, value instanceof Numeral ? 'number' : 'json-string');
}
