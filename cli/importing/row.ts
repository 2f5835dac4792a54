export type DecimalMark = 'point' | 'comma';
export type DateOrder = 'dmy' | 'mdy';

/** What a file cannot say about itself. Each is a flag of `usage import`. */
export interface ImportOptions {
  readonly encoding?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly timeZone?: string;
  readonly batch?: string;
  /** Gives every row another id, since those of a voided import stay used. */
  readonly redo?: string;
  /** Pairs of a heading and the field that it stands for. */
  readonly column?: readonly (readonly [string, string])[];
  readonly ignore?: readonly string[];
  /** The dimensions that have a column each, in a file with no `dimension` column. */
  readonly dimensions?: readonly string[];
  readonly sheet?: string;
}

export const FIELDS = [
  'id',
  'customer',
  'dimension',
  'quantity',
  'key',
  'timestamp',
  'product',
  'subscription',
] as const;
export type Field = (typeof FIELDS)[number];

/** What a column can add to the timestamp beside it. */
export const TIME_PARTS = ['hour', 'minute', 'second', 'am-pm', 'zone'] as const;
export type TimePart = (typeof TIME_PARTS)[number];
export type TimeParts = Partial<Record<TimePart, string>>;

/** JSON and workbooks mark what is a number, and the API has a notation for decimal strings. */
export type Notation = 'number' | 'json-string';
export type Pair = [key: string, value: string];

/** A row's text, trimmed and with nothing empty in it. */
export interface Row {
  readonly line: number;
  readonly fields: Partial<Record<Field, string>>;
  readonly tags: Pair[];
  /** Tag cells that hold a database's word for nothing, which version 0.1 sent as the tag's value. */
  nullTags?: Pair[];
  /** Each part that has a column. One whose cell is empty is ''. */
  timeParts?: TimeParts;
  /** The filled cells of the columns that are named after a dimension. */
  amounts?: { dimension: string; quantity: string; notation?: Notation }[];
  /** The headings and cells of the columns that are left out. */
  unused?: Pair[];
  notation?: Notation;
}

export interface BadRow {
  readonly line: number;
  readonly code: string;
  readonly message: string;
}

export function isBad(row: object): row is BadRow {
  return 'message' in row;
}

export function badRow(line: number, message: string): BadRow {
  return { line, code: 'invalid_row', message };
}

/** Why a value cannot be read, as a sentence that follows the value. */
export interface Fault {
  readonly fault: string;
}

/** The file as a whole cannot be read, or can be read in more than one way. */
export class FileRefusal extends Error {
  override readonly name = 'FileRefusal';
  readonly code: 'unreadable_file' | 'ambiguous_file';
  readonly line?: number;

  constructor(code: FileRefusal['code'], message: string, line?: number) {
    super(message);
    this.code = code;
    this.line = line;
  }
}

export function unreadable(message: string, line?: number): FileRefusal {
  return new FileRefusal('unreadable_file', message, line);
}
