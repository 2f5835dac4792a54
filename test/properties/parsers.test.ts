import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bookmarkOf, pageOf } from '../../shared/api/paging.ts';
import { parseJson } from '../../shared/base/input/json.ts';
import { decodeText } from '../../shared/base/input/text.ts';
import { parseTime } from '../../shared/base/time.ts';
import { contentOf, readEvent } from '../../shared/billing/metering/ingest/usage-event.ts';
import { parseRecordId, recordId } from '../../shared/billing/metering/ledger/record.ts';
import { readNews } from '../../shared/billing/subscriptions/aws-news.ts';
import { ConfigError, parseConfig } from '../../shared/runtime/config/schema.ts';
import { acme } from '../support/backend.ts';

fc.configureGlobal({ seed: 20261218, numRuns: 300 });
const check = (...parts) => fc.assert(fc.property(...parts));

function pathsIn(value, path = []) {
  const inner = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  return inner.flatMap(([key, part]) => [[...path, key], ...pathsIn(part, [...path, key])]);
}

/** A good input with one part replaced by any JSON, which gets further into a parser than noise does. */
const damaged = (good) =>
  fc.tuple(fc.constantFrom(...pathsIn(good)), fc.jsonValue({ maxDepth: 2 })).map(([path, junk]) => {
    const copy = structuredClone(good);
    path.slice(0, -1).reduce((value, key) => value[key], copy)[path.at(-1)] = junk;
    return copy;
  });

/** The error, if `parse` throws one. */
function errorOf(parse) {
  try {
    parse();
    return undefined;
  } catch (error) {
    return error;
  }
}

it('reads a time in any zone as the same instant, and none without one', () =>
  check(
    fc.integer({ min: 0, max: 4e12 }),
    fc.integer({ min: -720, max: 840 }),
    fc.constantFrom('T', ' '),
    (time, offset, gap) => {
      const local = new Date(time + offset * 60_000).toISOString().slice(0, -1).replace('T', gap);
      const zone = (offset < 0 ? '-' : '+') + new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16);
      expect([local + zone, local + zone.replace(':', ''), local].map(parseTime)).toEqual([
        time,
        time,
        'no-zone',
      ]);
    },
  ));

it('takes a day only if the calendar has it', () =>
  check(
    fc.integer({ min: 2020, max: 2104 }),
    fc.integer({ min: 1, max: 12 }),
    fc.integer({ min: 27, max: 33 }),
    (year, month, day) => {
      const exists = day <= new Date(Date.UTC(year, month, 0)).getUTCDate();
      const parsed = parseTime(`${year}-${String(month).padStart(2, '0')}-${day}T00:00Z`);
      expect(parsed).toBe(exists ? Date.UTC(year, month - 1, day) : 'malformed');
    },
  ));

it('reads text the same in every marked encoding and line end', () =>
  check(fc.array(fc.string({ unit: 'grapheme' })), fc.constantFrom('\n', '\r\n', '\r'), (words, lineEnd) => {
    const lines = words.map((word) => `-${word}`);
    const marked = `\uFEFF${lines.join(lineEnd)}`;
    const encodings = [
      Buffer.from(marked),
      Buffer.from(marked, 'utf16le'),
      Buffer.from(marked, 'utf16le').swap16(),
    ];
    expect(encodings.map(decodeText)).toEqual(Array(3).fill(lines.join('\n')));
  }));

it('refuses broken JSON without quoting it', () =>
  check(fc.nat(30), fc.string(), (cut, junk) => {
    const error = errorOf(() => parseJson(`${'{"token":"confidential","n":[1'.slice(0, cut)}${junk}\u0001`));
    expect(error).toMatchObject({ code: 'invalid_json', message: expect.not.stringContaining('confid') });
  }));

it('reads back every record id that it writes', () =>
  check(
    fc.stringMatching(/^sub_[0-9a-f]{24}$/),
    fc.stringMatching(/^[\w.-]{1,100}$/),
    fc.integer({ min: 1 }),
    (subscriptionId, dimension, sequence) => {
      expect(parseRecordId(recordId({ subscriptionId, dimension, sequence }))).toEqual({
        subscriptionId,
        dimension,
        sequence,
      });
    },
  ));

it('reads back a cursor, and refuses one that was cut short', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.stringMatching(/^[\w#:.-]{1,40}$/), { minLength: 1 }),
      fc.nat(),
      async (bookmark, cut) => {
        const { cursor } = await pageOf('list', Array(2).fill({ items: [1], bookmark }), { limit: 1 });
        expect(bookmarkOf(cursor, 'list', bookmark.length)).toEqual(bookmark);
        expect(() => bookmarkOf(cursor.slice(0, cut % cursor.length), 'list', bookmark.length)).toThrow(
          'cursor',
        );
      },
    ),
  ));

const EVENT = {
  id: 'e',
  customer: 'c',
  dimension: 'd',
  quantity: 1,
  timestamp: '2026-12-18T10:00Z',
  tags: { team: 'a' },
};
const CLOUD_EVENT = {
  specversion: '1.0',
  id: 'e',
  source: 's',
  type: 'd',
  subject: 'c',
  data: { quantity: 1 },
};

it('gives any event a reading or a short rejection', () =>
  check(fc.oneof(damaged(EVENT), damaged(CLOUD_EVENT), fc.jsonValue()), (input) => {
    const read = readEvent(input);
    if ('code' in read) expect(read.message).toMatch(/^.{10,1000}$/s);
    else expect(read.quantity).toMatch(/^\d+(\.\d{1,6})?$/);
  }));

it('sees the same content in every spelling of an event', () =>
  check(fc.nat(), fc.dictionary(fc.stringMatching(/^[a-z]{1,5}$/), fc.string()), (quantity, tags) => {
    const respelled = {
      ...EVENT,
      quantity: `${quantity}.00`,
      timestamp: '2026-12-18 11:00:00+01',
      product: null,
    };
    const reversed = Object.fromEntries(Object.entries(tags).reverse());
    expect(contentOf(readEvent({ ...respelled, tags: reversed }))).toBe(
      contentOf(readEvent({ ...EVENT, quantity, tags })),
    );
  }));

it('gives any configuration a reading that is stable, or a ConfigError', () =>
  check(damaged({ ...acme(), publishing: { catalog: { entities: ['Offer/*'] } } }), (input) => {
    const error = errorOf(() => parseConfig(input));
    if (error) expect(error).toBeInstanceOf(ConfigError);
    else expect(parseConfig(parseConfig(input))).toEqual(parseConfig(input));
  }));

it("reads any of AWS's messages, or says what is wrong with it", () => {
  const time = '2026-12-18T10:00:00Z';
  const detail = {
    agreement: { id: 'a', startTime: time },
    license: { arn: 'l' },
    product: { code: 'p' },
    acceptor: { accountId: '111122223333' },
  };
  const events = ['License Updated - Manufacturer', 'Purchase Agreement Created - Proposer'].map((type) => ({
    'detail-type': type,
    time,
    detail,
  }));
  const action = damaged({ action: 'subscribe-success', 'customer-identifier': 'c', 'product-code': 'p' });
  const notification = action.map((body) => ({
    TopicArn: 't',
    Timestamp: time,
    Message: JSON.stringify(body),
  }));
  check(fc.oneof(...events.map(damaged), notification, fc.jsonValue()), (message) => {
    const error = errorOf(() => readNews(message));
    if (error) expect(error.message).toContain('cannot be read');
    else expect(readNews(message).fact?.at ?? 0).not.toBeNaN();
  });
});
