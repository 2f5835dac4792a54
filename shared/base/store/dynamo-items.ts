import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import { SECOND } from '../time.ts';
import { compress, decompress } from './compression.ts';
import { FORMAT, LAYOUT } from './layout.ts';
import type { Item, Key, LaneEntry } from './table.ts';

/** DynamoDB charges by size. Shorter data would gain little, and stays readable in AWS's console. */
const WORTH_COMPRESSING = 500;

export type Attributes = Record<string, AttributeValue>;

export function keyAttributes({ pk, sk }: Key): Attributes {
  return { [LAYOUT.partitionKey]: { S: pk }, [LAYOUT.sortKey]: { S: sk } };
}

export function toAttributes(item: Item<unknown>): Attributes {
  const { revision, position, expiresAt } = item;
  const json = JSON.stringify(item.data);
  return {
    ...keyAttributes(item),
    format: { N: String(FORMAT) },
    data: json.length < WORTH_COMPRESSING ? { S: json } : { B: compress(Buffer.from(json)) },
    ...(revision && { revision: { S: revision } }),
    ...(position && { [LAYOUT.laneKey]: { S: position.lane }, [LAYOUT.laneSortKey]: { S: position.place } }),
    ...(expiresAt && { [LAYOUT.expiryAttribute]: { N: String(Math.ceil(expiresAt / SECOND)) } }),
  };
}

export function fromAttributes<Data>(attributes: Attributes): Item<Data> {
  const key = keyFrom(attributes);
  const format = attributes.format?.N;
  if (!(Number(format) >= 1 && Number(format) <= FORMAT)) {
    throw new Error(
      `An item has format ${format}, and this release reads up to ${FORMAT}. Deploy a newer release.`,
    );
  }
  const compressed = attributes.data?.B;
  const lane = attributes[LAYOUT.laneKey]?.S;
  const expiry = attributes[LAYOUT.expiryAttribute]?.N;
  return {
    ...key,
    data: JSON.parse(compressed ? decompress(compressed).toString() : text(attributes, 'data')),
    revision: attributes.revision?.S,
    position: lane ? { lane, place: text(attributes, LAYOUT.laneSortKey) } : undefined,
    expiresAt: expiry ? Number(expiry) * SECOND : undefined,
  };
}

export function laneEntryFrom(attributes: Attributes): LaneEntry {
  return { ...keyFrom(attributes), place: text(attributes, LAYOUT.laneSortKey) };
}

function keyFrom(attributes: Attributes): Key {
  return { pk: text(attributes, LAYOUT.partitionKey), sk: text(attributes, LAYOUT.sortKey) };
}

function text(attributes: Attributes, name: string): string {
  const value = attributes[name]?.S;
  if (value === undefined) throw new Error(`An item lacks its "${name}" attribute.`);
  return value;
}
