import { isObject } from '../../../../base/input/json.ts';
import { MAX_DEPTH } from '../../../pipeline/document.ts';
import type { Change, ChangeSetRequest } from '../service/api.ts';

export const CATALOG = 'AWSMarketplace';
const MAX_NAME_LENGTH = 100;

/** Mends what AWS would refuse for no fault of the author's: line ends, the set's name and a missing catalog. */
export function normalised(request: ChangeSetRequest): ChangeSetRequest {
  const { ChangeSetName, ...rest } = withLineFeeds(request);
  const name = safeSetName(ChangeSetName ?? '');
  return {
    ...rest,
    Catalog: rest.Catalog ?? CATALOG,
    ChangeSet: rest.ChangeSet.map(withMendedDetails),
    ...(name && { ChangeSetName: name }),
  };
}

/** Empty if nothing of the name can be kept. */
export function safeSetName(name: string): string {
  const unaccented = name.normalize('NFD').replace(/\p{M}/gu, '');
  return unaccented
    .replace(/[^\w+=.:@-]+/g, ' ')
    .trim()
    .slice(0, MAX_NAME_LENGTH)
    .trimEnd();
}

export function withLineFeeds<Value>(value: Value, depth = 0): Value {
  if (typeof value === 'string') return value.replace(/\r\n?/g, '\n') as Value;
  if (depth > MAX_DEPTH) return value;
  if (Array.isArray(value)) return value.map((item) => withLineFeeds(item, depth + 1)) as Value;
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, withLineFeeds(inner, depth + 1)]);
  return Object.fromEntries(entries);
}

/** Works on the escapes of JSON text, since parsing and printing it again could alter its numbers. */
export function withEscapedLineFeeds(json: string): string {
  return json.replace(/(\\(?:r|u000[dD])(?:\\(?:n|u000[aA]))?)|\\./gs, (other, lineEnd) =>
    lineEnd ? '\\n' : other,
  );
}

function withMendedDetails(change: Change): Change {
  return change.Details ? { ...change, Details: withEscapedLineFeeds(change.Details) } : change;
}
