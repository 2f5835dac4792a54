import { compare, distinct } from '../../../base/collections.ts';

/** AWS gives a policy back in its own spelling: lists reordered, a list of one bare, an account as its ARN. */
export function samePolicy(a: object | undefined, b: object | undefined): boolean {
  const spelled = (policy?: object): string => canonical(policy && { Version: '2008-10-17', ...policy });
  return spelled(a) === spelled(b);
}

function canonical(value: unknown, key = ''): string {
  if (Array.isArray(value)) {
    const members = distinct(value.map((member) => canonical(member, key))).sort(compare);
    return members.length === 1 ? members.join() : `[${members.join()}]`;
  }
  if (typeof value === 'object' && value !== null) {
    const members = Object.entries(value)
      .filter(([name, member]) => name !== 'Sid' || member !== '')
      .map(([name, member]) => `${JSON.stringify(name)}:${canonical(member, name)}`);
    return `{${members.sort(compare).join()}}`;
  }
  const text = String(value);
  if (key === 'Principal' && text === '*') return canonical({ AWS: '*' });
  return JSON.stringify(key === 'AWS' && /^\d{12}$/.test(text) ? `arn:aws:iam::${text}:root` : text);
}
