import { quoted } from '../../../base/input/schema.ts';
import type { DocumentKind, Path, Problem } from '../../pipeline/document.ts';
import { type PermissionEntry, type ShareDocument, shareSchema } from './schema.ts';
import type { RamInput } from './settings.ts';

/** RAM takes 50, and one marks the share as Stallkeeper's. */
const MAX_TAGS = 49;
const MAX_PERMISSION_NAME = 36;
const REGION = 'us-east-1';

export const shareKind: DocumentKind<RamInput> = {
  name: 'ResourceShare',
  setting: 'ram',
  validate(document, { settings }): Problem[] {
    const { data: share, error } = shareSchema.safeParse(document);
    if (!share) return error.issues.map(({ path, message }) => errorAt(path as Path, `This ${message}`));
    return [
      ...repeats(share.resources, 'resources'),
      ...repeats(share.principals, 'principals'),
      ...repeats(
        share.permissions.map(({ name }) => name),
        'permissions',
      ),
      ...share.resources.flatMap(regionProblems),
      ...share.permissions.flatMap(permissionProblems),
      ...unlistedPrincipals(share, settings?.principals),
      ...tagProblems(Object.keys(share.tags ?? {})),
    ];
  },
  entitiesOf(document): string[] {
    const { name, permissions } = shareSchema.parse(document);
    const defined = permissions.filter(({ actions }) => actions);
    return [`share:${name}`, ...defined.map((permission) => `share-permission:${permission.name}`)];
  },
};

export function isReservedTag(key: string): boolean {
  return /^(aws|stallkeeper):/i.test(key);
}

function errorAt(path: Path, message: string): Problem {
  return { severity: 'error', path, message };
}

function repeats(values: readonly string[], key: string): Problem[] {
  return values.flatMap((value, index) =>
    values.indexOf(value) < index
      ? [errorAt([key, index], `${quoted(value)} is listed twice. Remove one.`)]
      : [],
  );
}

function regionProblems(arn: string, index: number): Problem[] {
  const region = arn.split(':')[3];
  if (!region || region === REGION) return [];
  const message = `This is in ${region}. The share is in ${REGION}, and holds only global resources and those of its Region.`;
  return [errorAt(['resources', index], message)];
}

function permissionProblems(
  { name, resourceType, actions, condition }: PermissionEntry,
  index: number,
): Problem[] {
  const at = (key: string, message: string): Problem[] => [errorAt(['permissions', index, key], message)];
  if (!actions && !resourceType && !condition) return [];
  if (resourceType === 'aws-marketplace:Entity') {
    return at(
      'resourceType',
      'Marketplace entities take only AWS-managed permissions. Give just the name of one.',
    );
  }
  if (!actions)
    return at('actions', 'Give the actions of your own permission, or just the name of one that exists.');
  if (!resourceType)
    return at('resourceType', 'Give the type that the actions are for, such as ec2:IpamPool.');
  return name.length > MAX_PERMISSION_NAME
    ? at('name', `The name of your own permission has at most ${MAX_PERMISSION_NAME} characters. Shorten it.`)
    : [];
}

function unlistedPrincipals({ principals, deleted }: ShareDocument, allowed?: readonly string[]): Problem[] {
  if (!allowed || deleted) return [];
  return principals.flatMap((principal, index) =>
    allowed.includes(principal)
      ? []
      : [
          errorAt(
            ['principals', index],
            'This is not among publishing.ram.principals. Add it there and deploy.',
          ),
        ],
  );
}

function tagProblems(keys: readonly string[]): Problem[] {
  if (keys.length > MAX_TAGS)
    return [errorAt(['tags'], `A share takes at most ${MAX_TAGS} tags. Remove some.`)];
  return keys.flatMap((key) => {
    if (isReservedTag(key)) {
      return [
        errorAt(['tags', key], 'Keys that start with aws: or stallkeeper: are reserved. Choose another.'),
      ];
    }
    return /^[\p{L}\p{Z}\p{N}_.:/=+@-]{1,128}$/u.test(key)
      ? []
      : [errorAt(['tags', key], 'A key has 1 to 128 letters, digits, spaces and _.:/=+@-. Choose another.')];
  });
}
