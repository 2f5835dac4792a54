import { collect } from '../../../../base/collections.ts';
import type { PublicationError } from '../../../pipeline/target.ts';
import type { CatalogApi, ChangeSet } from './api.ts';

/** An old image can have thousands. */
const MAX_FINDINGS = 100;

/** Every error of every change, then what its scans found and what AWS says of the whole set. A failed set has at least one. */
export async function errorsOfSet(api: CatalogApi, set: ChangeSet): Promise<PublicationError[]> {
  const { id, status, changes, failureCode = 'FAILED', failureDescription } = set;
  const errors: PublicationError[] = changes.flatMap(({ changeType, errors }, index) =>
    errors.map((error) => ({ ...error, path: `ChangeSet[${index}] (${changeType})` })),
  );
  if (status === 'FAILED' && wasScanned(set)) errors.push(...(await findingsIn(api, id)));
  if (failureDescription) errors.push({ code: failureCode, message: failureDescription });
  if (status === 'FAILED' && errors.length === 0) {
    errors.push({ code: failureCode, message: `Change set ${id} failed, and AWS gave no reason.` });
  }
  return errors;
}

function wasScanned({ changes, failureCode }: ChangeSet): boolean {
  const delivers = changes.some(({ changeType }) => /^(Add|Update)DeliveryOptions$/.test(changeType));
  return delivers && failureCode !== 'SERVER_FAULT';
}

/** They only add to a failure that is known, so trouble in reading them must not hide it. */
async function findingsIn(api: CatalogApi, id: string): Promise<PublicationError[]> {
  try {
    const findings = await collect(api.scanFindings(id), MAX_FINDINGS + 1);
    const errors: PublicationError[] = findings
      .slice(0, MAX_FINDINGS)
      .map(({ control, code, message, scope }) => ({
        code,
        message: scope.length > 0 ? `${message} (${scope.join(', ')})` : message,
        path: `scan control ${control}`,
      }));
    if (findings.length <= MAX_FINDINGS) return errors;
    return [
      ...errors,
      { code: 'more_findings', message: `These are the first ${MAX_FINDINGS}. AWS's report has them all.` },
    ];
  } catch (error) {
    const mend = `Try "stallkeeper change-sets describe ${id}".`;
    return [
      {
        code: 'findings_unread',
        message: `Any findings of a scan could not be read. ${mend} ${(error as Error).message}`,
      },
    ];
  }
}
