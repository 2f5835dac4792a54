import { quoted } from '../../../base/input/schema.ts';
import type { Circumstances, Path, Problem } from '../../pipeline/document.ts';
import { type RepositoryDocument, repositorySchema } from './schema.ts';
import type { EcrPublicInput } from './settings.ts';

const MAX_TAGS = 50;
const MAX_POLICY_LENGTH = 10_240;
const TAG_TEXT = /^[\p{L}\p{Z}\p{N}_.:/=+@-]*$/u;
const PNG_IN_BASE64 = 'iVBORw0KGg';

/** The values that the gallery can search by, each with the names that other tools give it. */
const SEARCHABLE = {
  architectures: {
    ARM: /^arm(32|hf|\/?v[5-7])?$/i,
    'ARM 64': /^(arm|aarch)[ _-]?64/i,
    x86: /^(x86|i?386)$/i,
    'x86-64': /^(x86[ _-]?|amd|x)64$/i,
  },
  operatingSystems: { Linux: /linux/i, Windows: /^win/i },
} as const;

const error = (path: Path, message: string): Problem => ({ severity: 'error', path, message });
export const warning = (path: Path, message: string): Problem => ({ severity: 'warning', path, message });

export function validateRepository(
  document: unknown,
  { settings }: Circumstances<EcrPublicInput>,
): Problem[] {
  const parsed = repositorySchema.safeParse(document);
  if (!parsed.success) {
    return parsed.error.issues.map(({ path, message }) => error(path as Path, `This ${message}`));
  }
  const repository = parsed.data;
  const isPng = repository.logo?.base64.startsWith(PNG_IN_BASE64) ?? true;
  return [
    ...nameProblems(repository.name, settings?.repositories),
    ...platformProblems(repository, 'architectures'),
    ...platformProblems(repository, 'operatingSystems'),
    ...(isPng ? [] : [warning(['logo'], 'This is not a PNG image, so AWS may refuse it. Convert it.')]),
    ...policyProblems(repository),
    ...tagProblems(repository),
  ];
}

export function tagCountProblems(tags: Readonly<Record<string, string | null>>): Problem[] {
  const count = Object.entries(tags).filter(([key, value]) => value !== null && !isAwsTag(key)).length;
  const message = `The repository would have ${count} tags, and takes ${MAX_TAGS}. Remove some.`;
  return count > MAX_TAGS ? [error(['tags'], message)] : [];
}

export function isAwsTag(key: string): boolean {
  return /^aws:/i.test(key);
}

function nameProblems(name: string, allowed: readonly string[] = ['*']): Problem[] {
  const covers = (pattern: string): boolean =>
    pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
  const message = `publishing.ecrPublic.repositories does not cover ${quoted(name)}. Add it and deploy.`;
  return allowed.some(covers) ? [] : [error(['name'], message)];
}

function platformProblems(repository: RepositoryDocument, key: keyof typeof SEARCHABLE): Problem[] {
  const known = Object.keys(SEARCHABLE[key]);
  return (repository[key] ?? []).flatMap((value, index, all) => {
    if (all.indexOf(value) < index) return error([key, index], `${quoted(value)} is given twice. Keep one.`);
    if (known.includes(value)) return [];
    const [meant] = Object.entries(SEARCHABLE[key]).find(([, alias]) => alias.test(value)) ?? [];
    const mend = meant ? `Did you mean "${meant}"?` : `It knows ${known.join(', ')}.`;
    return warning([key, index], `AWS keeps ${quoted(value)}, but the gallery cannot search by it. ${mend}`);
  });
}

function policyProblems({ policy }: RepositoryDocument): Problem[] {
  if (!policy) return [];
  const { length } = JSON.stringify(policy);
  if (length > MAX_POLICY_LENGTH) {
    return [error(['policy'], `As JSON this has ${length} characters. Shorten it to ${MAX_POLICY_LENGTH}.`)];
  }
  return [policy.Statement].flat().flatMap((statement, index) => {
    const path = ['policy', 'Statement', ...(Array.isArray(policy.Statement) ? [index] : [])];
    const { Effect, Principal, Condition } = statement;
    const problems = ['Principal', 'Action']
      .filter((key) => !statement[key] && !statement[`Not${key}`])
      .map((key) => error(path, `The statement has no ${key}. Give one.`));
    if (Effect !== 'Allow' && Effect !== 'Deny') {
      problems.push(error([...path, 'Effect'], `This must be Allow or Deny, not ${quoted(Effect)}.`));
    }
    if (Effect === 'Allow' && !Condition && JSON.stringify(Principal ?? '').includes('"*"')) {
      const message =
        'This grants the actions to every AWS account. Pulling needs no policy, so name the accounts.';
      problems.push(warning([...path, 'Principal'], message));
    }
    return problems;
  });
}

function tagProblems({ tags = {} }: RepositoryDocument): Problem[] {
  const problems = Object.entries(tags).flatMap(([key, value]) => {
    if (isAwsTag(key)) return error(['tags', key], 'Keys that start with aws: are reserved. Choose another.');
    const fits = key !== '' && key.length <= 128 && (value ?? '').length <= 256;
    if (fits && TAG_TEXT.test(key + (value ?? ''))) return [];
    const rule =
      'Give a key of up to 128 and a value of up to 256 letters, digits, spaces and _ . : / = + - @.';
    return error(['tags', key], rule);
  });
  return [...tagCountProblems(tags), ...problems];
}
