import type { PlanView } from '../../shared/api/publications.ts';
import {
  type DocumentFile,
  readDocumentFile,
  UnreadableDocument,
} from '../../shared/base/input/document-file.ts';
import { hasErrors, type Problem, pathText } from '../../shared/publishing/pipeline/document.ts';
import { validateDocument } from '../../shared/publishing/pipeline/kinds.ts';
import type { Config } from '../../shared/runtime/config/schema.ts';
import { DOCUMENT_KINDS } from '../../shared/runtime/config/targets.ts';
import type { StallkeeperClient } from '../../shared/sdk/client/index.ts';
import { explainPublishingError } from '../support/connection.ts';
import { Failure } from '../support/failure.ts';
import { withLocalFiles } from './local-files.ts';

export interface FileProblem {
  readonly file: string;
  readonly line?: number;
  readonly severity: Problem['severity'];
  readonly path: string;
  readonly message: string;
}

interface CheckedFile {
  /** Absent when it has errors. */
  readonly valid?: DocumentFile;
  readonly problems: readonly FileProblem[];
}

/** Adds what was given on the command line. */
export type Amendment = (document: DocumentFile['document']) => DocumentFile['document'];

export type FilePlan = Omit<PlanView, 'problems'> & { readonly problems: readonly FileProblem[] };

/** All that can be said of a file without a network. */
export async function checkFile(
  file: string,
  config?: Config,
  amend: Amendment = (it) => it,
): Promise<CheckedFile> {
  try {
    const read = await readDocumentFile(file);
    const { document, problems: unread } = await withLocalFiles(amend(read.document), file);
    const found = [...unread, ...validateDocument(DOCUMENT_KINDS, document, { now: Date.now(), config })];
    const problems = found
      .map(({ severity, path, message }) => ({
        file,
        line: read.lineOf(path),
        severity,
        path: pathText(path),
        message,
      }))
      .sort((a, b) => a.line - b.line);
    return { valid: hasErrors(found) ? undefined : { ...read, document }, problems };
  } catch (error) {
    if (!(error instanceof UnreadableDocument)) throw error;
    return { problems: error.faults.map((fault) => ({ file, severity: 'error', path: '', ...fault })) };
  }
}

/** In the form that editors and CI systems link to its line. */
export function problemLine({ file, line, severity, path, message }: FileProblem): string {
  return `${file}${line ? `:${line}` : ''}: ${severity}: ${path ? `${path}: ` : ''}${message}`;
}

export async function readValidFile(file: string, amend?: Amendment): Promise<DocumentFile> {
  const { valid, problems } = await checkFile(file, undefined, amend);
  if (valid) return valid;
  const message = [`${file} cannot be published.`, ...problems.map(problemLine)].join('\n');
  throw new Failure('invalid_document', message, { problems });
}

/** The deployment's plan, with each problem at its line. */
export async function planFile(
  client: StallkeeperClient,
  file: string,
  read: DocumentFile,
): Promise<FilePlan> {
  const plan = await client.publications
    .plan(read.document)
    .catch((error) => explainPublishingError(client, error));
  const problems = plan.problems.map((problem) => ({
    file,
    line: read.lineOf(problem.path.match(/[^.[\]]+/g) ?? []),
    ...problem,
  }));
  return { ...plan, problems };
}

export function hasErrorsIn({ problems }: FilePlan): boolean {
  return problems.some(({ severity }) => severity === 'error');
}

export function isSettled(plan: FilePlan): boolean {
  return plan.steps.length === 0 && !hasErrorsIn(plan);
}

export function refuseIfBlocked(plan: FilePlan): void {
  if (hasErrorsIn(plan)) {
    throw new Failure('invalid_document', 'The plan has errors. Mend them and plan again.', plan);
  }
}
