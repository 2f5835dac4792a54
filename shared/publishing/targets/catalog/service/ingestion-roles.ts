import { quoted } from '../../../../base/input/schema.ts';
import type { Path } from '../../../pipeline/document.ts';
import { textsIn } from '../change-set/json.ts';
import type { CatalogInput } from '../settings.ts';

/** The roles in a change's details that the deployment may not hand to AWS, which would deny the whole set. */
export function forbiddenRoles(
  details: unknown,
  { ingestionRoles = [] }: CatalogInput,
): { path: Path; message: string }[] {
  const allowed = ingestionRoles.map(
    (arn) => new RegExp(`^${arn.replace(/[.+]/g, '\\$&').replaceAll('*', '.*')}$`),
  );
  return textsIn(details)
    .filter(({ path, value }) => path.at(-1) === 'AccessRoleArn' && !allowed.some((it) => it.test(value)))
    .map(({ path, value }) => ({
      path,
      message: `The deployment may not pass ${quoted(value)} to AWS. Add it to publishing.catalog.ingestionRoles, and deploy.`,
    }));
}
