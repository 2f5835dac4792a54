import { RAMClient, type Tag } from '@aws-sdk/client-ram';
import { STALE_SIGNATURE, withTimeout } from '../../../base/aws-client-options.ts';
import { collect } from '../../../base/collections.ts';
import { allPages } from '../../../base/pages.ts';
import { RamRefusal, type Tags } from './api.ts';

export type Client = Pick<RAMClient, 'send'>;

/** These pass by themselves, though their status blames the caller. */
const PASSING = /Throttl|TooManyRequests|RequestTime|InvalidNextToken/;

export function createRamClient(): RAMClient {
  // Marketplace's entities are in this Region, and a share holds only those of its own.
  return new RAMClient({ ...withTimeout(6000), region: 'us-east-1' });
}

/** Turns an error that a repeat would meet again into a `RamRefusal`. */
export async function answerOf<Output>(call: Promise<Output>): Promise<Output> {
  try {
    return await call;
  } catch (error) {
    const { name, message, $metadata } = error as Error & { $metadata?: { httpStatusCode?: number } };
    const status = $metadata?.httpStatusCode ?? 0;
    const mayPass = status === 429 || PASSING.test(name) || STALE_SIGNATURE.test(name);
    const isFinal = status >= 400 && status < 500 && !mayPass;
    throw isFinal ? new RamRefusal(name, message) : error;
  }
}

export function everyItem<Page extends { nextToken?: string }, Item>(
  read: (nextToken: string | undefined) => Promise<Page>,
  itemsOf: (page: Page) => Item[] | undefined,
): Promise<Item[]> {
  return collect(
    allPages(async (token) => {
      const page = await answerOf(read(token));
      return { items: itemsOf(page) ?? [], token: page.nextToken };
    }),
  );
}

export function tagsFrom(tags: readonly Tag[] = []): Tags {
  return Object.fromEntries(tags.map(({ key = '', value = '' }) => [key, value]));
}

export function tagList(tags: Tags): Tag[] {
  return Object.entries(tags).map(([key, value]) => ({ key, value }));
}
