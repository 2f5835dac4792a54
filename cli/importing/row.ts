export type DecimalMark = 'point' | 'comma';
export type DateOrder = 'dmy' | 'mdy';

/** What a file cannot say about itself. Each is a flag of `usage import`. */
export interface ImportOptions {
  readonly encoding?: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly timeZone?: string;
  readonly batch?: string;
  /** Pairs of a heading and the field that it stands for. */
  readonly column?: readonly (readonly [string, string])[];
  readonly ignore?: readonly string[];
}

export const FIELDS = [
  'id',
  'customer',
  'dimension',
  'quantity',
  'timestamp',
  'product',
  'subscription',
] as const;
export type Field = (typeof FIELDS)[number];

/** A row's text, trimmed and with nothing empty in it. */
export interface Row {
  readonly line: number;
  readonly fields: Partial<Record<Field, string>>;
  readonly tags: [key: string, value: string][];
  /** Headings that are no field, and are left out. */
  unused?: readonly string[];
  /** JSON has a notation of its own for numbers, and the API has one for decimal strings. */
  notation?: 'json-number' | 'json-string';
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
