import { readFile, stat } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { quoted } from '../../shared/base/input/schema.ts';
import { certainText } from '../../shared/base/input/whole-text.ts';
import type { FileField, Problem } from '../../shared/publishing/pipeline/document.ts';
import { kindOf } from '../../shared/publishing/pipeline/kinds.ts';
import { DOCUMENT_KINDS } from '../../shared/runtime/config/targets.ts';

/** No request could carry more. */
const MAX_BYTES = 1024 * 1024;

type Document = Record<string, unknown>;

/** Puts each file that a document names in its place. One that cannot be read is a problem, and is left out. */
export async function withLocalFiles(
  given: Document,
  documentFile: string,
): Promise<{ document: Document; problems: Problem[] }> {
  const document = { ...given };
  const problems: Problem[] = [];
  for (const field of kindOf(DOCUMENT_KINDS, given)?.files ?? []) {
    const value = given[field.key];
    if (typeof value !== 'object' || value === null || !('file' in value)) continue;
    try {
      document[field.key] = await contentOf(field, value, dirname(documentFile));
    } catch (error) {
      delete document[field.key];
      problems.push({ severity: 'error', path: [field.key, 'file'], message: (error as Error).message });
    }
  }
  return { document, problems };
}

async function contentOf(
  { as, extensions }: FileField,
  { file, ...others }: { file: unknown },
  folder: string,
): Promise<unknown> {
  if (typeof file !== 'string' || Object.keys(others).length > 0) {
    throw new Error('Write it as { file: PATH }, with no other key.');
  }
  if (!extensions.includes(extname(file).toLowerCase())) {
    throw new Error(`${quoted(file)} would be published. Name a file that ends in ${extensions.join(', ')}.`);
  }
  const path = resolve(folder, file);
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile())
    throw new Error(`There is no file ${path}. Give its path from the document's folder.`);
  if (found.size > MAX_BYTES) throw new Error(`${quoted(file)} has ${found.size} bytes. Make it smaller.`);
  const bytes = await readFile(path);
  return as === 'text' ? certainText(bytes) : { base64: bytes.toString('base64') };
}
