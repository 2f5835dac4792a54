import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { type DocumentFile, readDocumentFile } from '../../shared/base/input/document-file.ts';
import { readConfigDocument } from '../../shared/runtime/config/file.ts';
import { type Config, ConfigError, parseConfig } from '../../shared/runtime/config/schema.ts';
import type { FileProblem } from '../publishing/documents.ts';

/** Such as stallkeeper.config.json and staging.config.yaml. */
const CONFIG_NAME = /(^|\.)config\./;
/** A sentence about a setting starts with its path. */
const PATH = /^[a-z]\w*(\.[\w-]+|\[\d+\])*(?= )/;

/** A document says what it is. Any other file is a configuration if its name or its list of products says so. */
export async function isConfiguration(file: string): Promise<boolean> {
  const { document = {} } = (await readIfPossible(file)) ?? {};
  if ('kind' in document || 'ChangeSet' in document) return false;
  return 'products' in document || CONFIG_NAME.test(basename(file));
}

/** Gives each fault at its line. */
export async function checkConfig(file: string): Promise<{ config?: Config; problems: FileProblem[] }> {
  let read: DocumentFile | undefined;
  const problem = (severity: FileProblem['severity'], message: string): FileProblem => {
    const path = PATH.exec(message)?.[0].match(/[^.[\]]+/g);
    return { file, line: path ? read?.lineOf(path) : undefined, severity, path: '', message };
  };
  try {
    read = await readConfigDocument(file);
    const config = parseConfig(read.document, file);
    return { config, problems: sandboxOnly(config).map((message) => problem('warning', message)) };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const problems = error.problems.map((message) => problem('error', message));
    return { problems: problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)) };
  }
}

function sandboxOnly({ notifications }: Config): string[] {
  return (notifications?.webhooks ?? []).flatMap(({ url }, index) =>
    new URL(url).protocol === 'https:'
      ? []
      : `notifications.webhooks[${index}].url works only in a sandbox. A deployment needs https://.`,
  );
}

async function readIfPossible(file: string): Promise<DocumentFile | undefined> {
  // A pipe can be read only once.
  if (!(await stat(file).catch(() => undefined))?.isFile()) return undefined;
  return readDocumentFile(file).catch(() => undefined);
}
