import { digest } from '../../shared/base/digest.ts';
import { type Content, contentOf } from './content.ts';
import { Occurrences } from './occurrences.ts';
import { type BadRow, type ImportOptions, isBad } from './row.ts';
import { rowsOf } from './rows.ts';
import { surveyFile } from './survey.ts';
import { openTextFile } from './text-file.ts';

export type ImportedEvent = Content & { readonly id: string };

export interface GoodRow {
  readonly line: number;
  readonly event: ImportedEvent;
  /** The row's digest, if the file has rows that differ from it only in product or subscription. */
  readonly sharedDigest?: string;
}

export interface UsageFile {
  readonly rowCount: number;
  readonly unusedColumns: readonly string[];
  /** Can be read once. */
  readonly rows: AsyncIterable<(GoodRow | BadRow)[]>;
}

/** Checks that a file can be read in one way only, or throws a `FileRefusal`. */
export async function openUsageFile(path: string, given: ImportOptions = {}): Promise<UsageFile> {
  const file = await openTextFile(path, given.encoding);
  const {
    options,
    rows: rowCount,
    rowsWithoutId,
    namesSubscriptions,
    unusedColumns,
  } = await surveyFile(file, given);
  const occurrences = new Occurrences(rowsWithoutId);

  if (namesSubscriptions) {
    for await (const rows of rowsOf(file, options)) {
      for (const row of rows) {
        const content = isBad(row) ? row : contentOf(row, file, options);
        if (isBad(content) || content.id) continue;
        occurrences.noteTarget(digestOf(content, options), digest([content.product, content.subscription]));
      }
    }
  }

  const identified = (line: number, content: Content | BadRow): GoodRow | BadRow => {
    if (isBad(content)) return content;
    if (content.id) return { line, event: { ...content, id: content.id } };
    const key = digestOf(content, options);
    const event = { ...content, id: derivedId(key, occurrences.next(key)) };
    return {
      line,
      event,
      sharedDigest: namesSubscriptions && occurrences.hasSeveralTargets(key) ? key : undefined,
    };
  };
  async function* read(): AsyncGenerator<(GoodRow | BadRow)[]> {
    for await (const rows of rowsOf(file, options)) {
      yield rows.map((row) => (isBad(row) ? row : identified(row.line, contentOf(row, file, options))));
    }
  }
  return { rowCount, unusedColumns, rows: read() };
}

export function derivedId(contentDigest: string, occurrence: number): string {
  return `import-${contentDigest}-${occurrence}`;
}

/**
 * Must never change, or files that were imported would be billed again. Product and subscription are left
 * out because adding them is how a rejected file is mended, and `batch` counts only where there is no time.
 */
function digestOf(
  { customer, dimension, quantity, timestamp, tags }: Content,
  { batch }: ImportOptions,
): string {
  const pairs = Object.entries(tags ?? {}).map(([key, value]) => [key.toLowerCase(), value]);
  const names = [customer, dimension, ...pairs.sort().flat()].map((name) => name.normalize());
  return digest([names, quantity, timestamp ?? { batch }]);
}
