import { hash } from 'node:crypto';
import { collect } from '../collections.ts';
import { digest } from '../digest.ts';
import { compress, decompress } from './compression.ts';
import { readItems } from './reading.ts';
import type { Table } from './table.ts';

const INLINE_BYTES = 225;
/** A multiple of three, so that the parts' base64 can be joined. */
const PART_BYTES = 270_000;

/**
 * Bytes that belong to an item but may not fit in one. Large ones are stored first, under a name made from
 * their content, so the item never points at something missing and a repeated write does no harm.
 */
export type Attachment = { readonly inline: string } | { readonly stored: string; readonly parts: number };

export async function attach(
  table: Table,
  owner: string,
  bytes: Uint8Array,
  { expiresAt, inlineBytes = INLINE_BYTES }: { expiresAt?: number; inlineBytes?: number } = {},
): Promise<Attachment> {
  const compressed = compress(bytes);
  if (compressed.length <= inlineBytes) return { inline: compressed.toString('base64') };
  const stored = digest([owner, hash('sha256', compressed)]);
  const parts = Math.ceil(compressed.length / PART_BYTES);
  for (let part = 0; part < parts; part++) {
    const data = compressed.toString('base64', part * PART_BYTES, (part + 1) * PART_BYTES);
    await table.put({ pk: `attachment#${stored}`, sk: String(part).padStart(4, '0'), data, expiresAt });
  }
  return { stored, parts };
}

/** Undefined once it has expired. */
export async function readAttachment(table: Table, attachment: Attachment): Promise<Buffer | undefined> {
  if ('inline' in attachment) return decompress(Buffer.from(attachment.inline, 'base64'));
  const parts = await collect(readItems<string>(table, { pk: `attachment#${attachment.stored}` }));
  if (parts.length !== attachment.parts) return undefined;
  return decompress(Buffer.from(parts.map((part) => part.data).join(''), 'base64'));
}
