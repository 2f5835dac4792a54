import { readdir, realpath, stat } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { compare } from '../../../shared/base/collections.ts';
import type { DocumentKind } from '../../../shared/publishing/pipeline/document.ts';
import { kindOf } from '../../../shared/publishing/pipeline/kinds.ts';
import { CONFIG_FILE_NAMES } from '../../../shared/runtime/config/file.ts';
import type { Config } from '../../../shared/runtime/config/schema.ts';
import { DOCUMENT_KINDS } from '../../../shared/runtime/config/targets.ts';
import { Failure } from '../../support/failure.ts';
import { checkFile, type FileProblem, problemLine } from '../documents.ts';
import { abridged, type Progress } from './progress.ts';

const DOCUMENT_NAME = /\.(ya?ml|json)$/i;
const PASSED_OVER: readonly string[] = ['node_modules', ...CONFIG_FILE_NAMES];

export interface FolderFile {
  readonly file: string;
  /** Its path within the folder, the same on every system. */
  readonly name: string;
  readonly document: Record<string, unknown>;
  readonly kind: DocumentKind;
  readonly entities: readonly string[];
}

export async function isFolder(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

interface CheckedFolder {
  /** How many documents it holds, valid or not. */
  readonly count: number;
  /** The valid ones, in order of path. */
  readonly files: FolderFile[];
  readonly problems: FileProblem[];
}

/** All that can be said without a network of the documents in the folder and below it. */
export async function checkFolder(
  folder: string,
  progress: Progress,
  config?: Config,
): Promise<CheckedFolder> {
  const paths = await documentPaths(folder);
  const files: FolderFile[] = [];
  const problems: FileProblem[] = [];
  if (paths.length === 0) {
    const message = 'This folder holds no file that ends in .yaml, .yml or .json.';
    problems.push({ file: folder, severity: 'error', path: '', message });
  }
  for (const [index, file] of paths.entries()) {
    progress.show(`Read ${index} of ${paths.length} files.`);
    const { valid, problems: found } = await checkFile(file, config);
    problems.push(...found);
    const kind = valid && kindOf(DOCUMENT_KINDS, valid.document);
    if (!kind) continue;
    const name = relative(folder, file).replaceAll(sep, '/');
    files.push({ file, name, document: valid.document, kind, entities: kind.entitiesOf(valid.document) });
  }
  return { count: paths.length, files, problems: [...problems, ...duplicatesIn(files)] };
}

/** One error anywhere refuses the whole folder. */
export async function readValidFolder(
  folder: string,
  progress: Progress,
): Promise<{ files: FolderFile[]; warnings: FileProblem[] }> {
  const { files, problems } = await checkFolder(folder, progress);
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (errors.length === 0) return { files, warnings: problems };
  const lines = [
    `Nothing in ${folder} can be published, since it has errors.`,
    ...abridged(errors.map(problemLine)),
  ];
  throw new Failure('invalid_document', lines.join('\n'), { problems: errors });
}

/** `visited` ends the walk at a link that leads back into it. */
async function documentPaths(folder: string, visited = new Set<string>()): Promise<string[]> {
  const real = await realpath(folder);
  if (visited.has(real)) return [];
  visited.add(real);
  const paths: string[][] = [];
  for (const name of (await readdir(folder)).sort(compare)) {
    if (name.startsWith('.') || PASSED_OVER.includes(name)) continue;
    const path = join(folder, name);
    if (await isFolder(path)) paths.push(await documentPaths(path, visited));
    else if (DOCUMENT_NAME.test(name)) paths.push([path]);
  }
  return paths.flat();
}

/** Among thousands of files, a copy whose SKU was not changed would overwrite its original unseen. */
function duplicatesIn(files: readonly FolderFile[]): FileProblem[] {
  const owners = new Map<string, string>();
  const problems: FileProblem[] = [];
  for (const { file, entities } of files.filter(({ kind }) => kind.bulkGroupOf)) {
    const taken = entities.find((entity) => owners.has(entity));
    if (taken) {
      const message = `${owners.get(taken)} describes ${taken} too. Keep it in one file.`;
      problems.push({ file, severity: 'error', path: '', message });
    } else for (const entity of entities) owners.set(entity, file);
  }
  return problems;
}
