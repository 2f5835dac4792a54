import type { StallkeeperClient } from '../../../shared/sdk/client/index.ts';
import { Failure } from '../../support/failure.ts';
import { counted, indented, paragraphs } from '../../support/layout.ts';
import type { Terminal } from '../../support/terminal.ts';
import { type FilePlan, hasErrorsIn, planFile, readValidFile } from '../documents.ts';
import { planText } from '../plan-text.ts';
import { type FolderFile, readValidFolder } from './files.ts';
import { historyOf, isRequest } from './history.ts';
import { Progress } from './progress.ts';

const NOTHING_TO_DO: FilePlan = { changes: [], steps: [], basis: {}, problems: [], entities: [] };

/** Plans every file against the live state, however many there are, and changes nothing. */
export async function planFolder(
  terminal: Terminal,
  connect: () => Promise<StallkeeperClient>,
  folder: string,
  withRequests = false,
): Promise<void> {
  const progress = new Progress(terminal);
  const { files } = await readValidFolder(folder, progress);
  const client = await connect();
  const items: (FilePlan & { readonly file: string })[] = [];
  for (const file of files) {
    progress.show(`Planned ${items.length} of ${files.length} files.`);
    const plan = (await isHandedOver(client, file)) ? NOTHING_TO_DO : await planOf(client, file.file);
    items.push({ file: file.file, ...plan });
  }

  const withErrors = items.filter(hasErrorsIn).length;
  const toChange = items.filter((plan) => plan.steps.length > 0 && !hasErrorsIn(plan)).length;
  const unchanged = items.length - toChange - withErrors;
  terminal.result(
    { items },
    paragraphs(
      ...items.map((item) => namedPlanText(item.file, item, withRequests)),
      `${counted(items.length, 'file')}: ${toChange} to apply, ${unchanged} unchanged, ${withErrors} with errors.`,
    ),
  );
  if (withErrors > 0) throw new Failure('invalid_document', 'A plan has errors. Mend them and plan again.');
}

/** The file is read again, since keeping the lines of thousands would take much memory. */
export async function planOf(client: StallkeeperClient, file: string): Promise<FilePlan> {
  return planFile(client, file, await readValidFile(file)).catch(
    ({ code = 'failed', message }: NodeJS.ErrnoException) => {
      throw new Failure(code, `Nothing was submitted, since ${file} cannot be planned. ${message}`);
    },
  );
}

/** Empty if the plan has nothing to say. */
export function namedPlanText(file: string, plan: FilePlan, withRequests = false): string {
  if (plan.steps.length + plan.problems.length === 0) return '';
  return `${file}:\n${indented(planText(plan, withRequests))}`;
}

/** The plan of a StartChangeSet request always has a step, but applying its folder carries it out only once. */
async function isHandedOver({ publications }: StallkeeperClient, file: FolderFile): Promise<boolean> {
  if (!isRequest(file)) return false;
  const { latest } = await historyOf(publications, file, undefined);
  return latest !== undefined && latest.status !== 'failed' && latest.status !== 'cancelled';
}
