import { digest } from '../../shared/base/digest.ts';
import { type Content, readRow } from './content.ts';
import { UnknownDimensions } from './header.ts';
import { Occurrences } from './occurrences.ts';
import { type BadRow, type ImportOptions, isBad, type Pair, type Row } from './row.ts';
import { type RowReader, readerOf } from './rows.ts';
import { openSource, type Source } from './source.ts';
import { type Survey, surveyFile } from './survey.ts';

export type ImportedEvent = Content & { readonly id: string };

export interface GoodRow {
  readonly line: number;
  readonly event: ImportedEvent;
  readonly isRounded: boolean;
  readonly nullTags?: readonly Pair[];
  /** Of a row without an id: the ids that it shares with equal rows. */
  readonly series?: Series;
}

interface Series {
  readonly digest: string;
  /** The file has rows that differ from this one only in product or subscription. */
  readonly isShared: boolean;
  /** Once the whole file is read, gives an id that none of its rows has had. */
  readonly nextId: (digest: string) => string;
}

export interface UsageFile {
  readonly rowCount: number;
  readonly unusedColumns: readonly string[];
  read(): AsyncIterable<(GoodRow | BadRow)[]>;
  /** Frees the copy of a file that was piped in or unpacked. */
  close(): Promise<void>;
}

/** Gives the deployment's dimensions. It is asked only about a table that may have a column for each. */
type DimensionLookup = () => Promise<readonly string[]>;

/** Checks that a file can be read in one way only, or throws a `FileRefusal`. */
export async function openUsageFile(
  path: string,
  given: ImportOptions = {},
  deployedDimensions?: DimensionLookup,
): Promise<UsageFile> {
  const source = await openSource(path);
  try {
    return await checked(source, given).catch(async (error: unknown) => {
      if (!(error instanceof UnknownDimensions) || given.dimensions || !deployedDimensions) throw error;
      // A caller who may only send usage cannot ask, and is told of the flag.
      const dimensions = await deployedDimensions().catch(() => Promise.reject(error));
      return checked(source, { ...given, dimensions });
    });
  } catch (error) {
    await source.close();
    throw error;
  }
}

async function checked(source: Source, given: ImportOptions): Promise<UsageFile> {
  const reader = await readerOf(source, given);
  const survey = await surveyFile(reader, given);
  Occurrences.checkRoomFor(survey.rowsWithoutId);
  return {
    rowCount: survey.rows,
    unusedColumns: survey.unusedColumns,
    read: () => identifiedRows(reader, survey),
    close: () => source.close(),
  };
}

async function* identifiedRows(reader: RowReader, survey: Survey): AsyncGenerator<(GoodRow | BadRow)[]> {
  const { options, rowsWithoutId, namesSubscriptions } = survey;
  const occurrences = new Occurrences(rowsWithoutId);
  const nextId = (key: string): string => derivedId(key, occurrences.next(key));
  if (namesSubscriptions) await noteTargets(reader, options, occurrences);

  const identified = (row: Row): GoodRow | BadRow => {
    const reading = readRow(row, reader.encoding, options);
    if (isBad(reading)) return reading;
    const { content, isRounded } = reading;
    const { line, nullTags } = row;
    if (content.id) {
      const id = options.redo ? `${options.redo}:${content.id}` : content.id;
      return { line, isRounded, nullTags, event: { ...content, id } };
    }
    const key = digestOf(content, row, options);
    const series = {
      digest: key,
      isShared: namesSubscriptions && occurrences.hasSeveralTargets(key),
      nextId,
    };
    return { line, isRounded, nullTags, series, event: { ...content, id: nextId(key) } };
  };
  for await (const rows of reader.read()) yield rows.map((row) => (isBad(row) ? row : identified(row)));
}

async function noteTargets(
  reader: RowReader,
  options: ImportOptions,
  occurrences: Occurrences,
): Promise<void> {
  for await (const rows of reader.read()) {
    for (const row of rows) {
      if (isBad(row) || row.fields.id) continue;
      const reading = readRow(row, reader.encoding, options);
      if (isBad(reading)) continue;
      const { content } = reading;
      occurrences.noteTarget(
        digestOf(content, row, options),
        digest([content.product, content.subscription]),
      );
    }
  }
}

export function derivedId(contentDigest: string, occurrence: number): string {
  return `import-${contentDigest}-${occurrence}`;
}

/**
 * Must never change, or files that were imported would be billed again. That is why it covers the null tags.
 * Product and subscription are left out because adding them is how a rejected file is mended, and `batch`
 * counts only where there is no time.
 */
function digestOf(
  { customer, dimension, quantity, key, timestamp, tags = {} }: Content,
  { nullTags = [] }: Row,
  { batch, redo }: ImportOptions,
): string {
  const pairs = [...Object.entries(tags), ...nullTags].map(([tag, value]) => [tag.toLowerCase(), value]);
  const names = [customer, dimension, ...pairs.sort().flat()].map((name) => name.normalize());
  return digest([names, quantity ?? { key }, timestamp ?? { batch }, ...(redo ? [{ redo }] : [])]);
}
