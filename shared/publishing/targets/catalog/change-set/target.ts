import { distinct } from '../../../../base/collections.ts';
import type { Target } from '../../../pipeline/target.ts';
import type { CatalogApi, ChangeSetRequest } from '../service/api.ts';
import { changeSetDriver } from '../service/driver.ts';
import { entitiesNamedIn } from '../service/identifiers.ts';
import { forbiddenRoles } from '../service/ingestion-roles.ts';
import type { CatalogInput } from '../settings.ts';
import { normalised } from './normalise.ts';

/** Publishes a StartChangeSet request as it stands. Only its own `id@revision` pins it to a revision. */
export function changeSetTarget(api: CatalogApi, settings: CatalogInput = {}): Target<ChangeSetRequest> {
  return {
    ...changeSetDriver(api),
    async plan(document) {
      const request = normalised(document as ChangeSetRequest);
      const changeTypes = distinct(request.ChangeSet.map(({ ChangeType }) => ChangeType)).join(', ');
      return {
        differences: request.ChangeSet.map(({ ChangeType, Entity, Details, DetailsDocument }) => ({
          path: `${ChangeType} on ${Entity.Identifier ?? `a new ${Entity.Type}`}`,
          after: DetailsDocument ?? Details ?? {},
        })),
        steps: [
          { summary: request.Intent === 'VALIDATE' ? `Validate ${changeTypes}` : changeTypes, request },
        ],
        basis: {},
        problems: request.ChangeSet.flatMap(({ Details, DetailsDocument }, index) =>
          forbiddenRoles(DetailsDocument ?? JSON.parse(Details ?? '{}'), settings).map(
            ({ path, message }) => ({
              severity: 'error',
              path: ['ChangeSet', index, DetailsDocument ? 'DetailsDocument' : 'Details', ...path],
              message,
            }),
          ),
        ),
        entities: entitiesNamedIn(request).map(({ type, id }) => ({ type, id })),
      };
    },
  };
}
