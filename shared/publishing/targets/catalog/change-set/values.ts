import { quoted } from '../../../../base/input/schema.ts';
import { DAY } from '../../../../base/time.ts';
import { nearMiss, recognise } from './names.ts';
import type { Severity } from './place.ts';
import { type Bounds, type Check, checkBounds, type Rule } from './shapes.ts';

/** The words in which the tables under rules/ describe single values. */

export function text(bounds: Bounds = {}, ...checks: Check<string>[]): Rule {
  return {
    check(value, place) {
      if (typeof value !== 'string') {
        const mend = typeof value === 'object' ? '' : ' Put it in quotes.';
        return place.error(`Give a string, not ${quoted(value)}.${mend}`);
      }
      checkBounds([...value].length, 'character', { min: 1, ...bounds }, place);
      if (value) for (const check of checks) check(value, place);
    },
  };
}

export function matching(pattern: RegExp, what: string, severity: Severity = 'error'): Check<string> {
  return (value, place) => {
    const verdict = severity === 'error' ? 'is not valid' : 'may be refused';
    if (!pattern.test(value)) place.report(severity, `${quoted(value)} ${verdict}. Give ${what}.`);
  };
}

export function without(pattern: RegExp, message: string, severity: Severity = 'error'): Check<string> {
  return (value, place) => {
    if (pattern.test(value)) place.report(severity, message);
  };
}

export const patterned = (pattern: RegExp, what: string, severity?: Severity): Rule =>
  text({}, matching(pattern, what, severity));

/** Text that buyers read. */
export function prose(bounds: Bounds = {}, ...checks: Check<string>[]): Rule {
  return text(
    bounds,
    without(/ ™/, 'AWS refuses a space before the trademark symbol. Remove the space.'),
    without(/ ®/, 'AWS may refuse a space before ®. Remove the space.', 'warning'),
    (value, place) => {
      const unusual = [...new Set(value.match(/[^ -~\p{Cc}\p{Sc}©®™]/gu))]
        .slice(0, 10)
        .map(describeCharacter);
      if (unusual.length === 0) return;
      place.warn(`AWS may refuse ${unusual.join(', ')} as unsupported. Plain ASCII is safe.`);
    },
    ...checks,
  );
}

export function describeCharacter(character: string): string {
  const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
  return /[\p{C}\p{Z}]/u.test(character) ? code : `${character} (${code})`;
}

export const noLeadingSpace: Check<string> = without(/^ /, 'AWS refuses a space at the start. Remove it.');

function choice(values: readonly string[], severity: Severity): Rule {
  return text({}, (value, place) => {
    if (recognise(value, values, place)) return;
    const guess = nearMiss(value, values);
    const mend = guess ? `Did you mean "${guess}"?` : `Choose from ${values.join(', ')}.`;
    place.report(severity, `${quoted(value)} is not a known value. ${mend}`);
  });
}

/** AWS takes nothing else. */
export const only = (...values: string[]): Rule => choice(values, 'error');

/** AWS may have added others. */
export const usually = (...values: string[]): Rule => choice(values, 'warning');

export function whole(min: number, max = Infinity): Rule {
  const range = max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`;
  return {
    check(value, place) {
      // AWS's documentation gives some numbers as strings.
      const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
      if (typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max) return;
      place.error(`Give a whole number ${range}, not ${quoted(value)}.`);
    },
  };
}

export const flag: Rule = {
  check(value, place) {
    if (typeof value === 'boolean') return;
    const severity = value === 'true' || value === 'false' ? 'warning' : 'error';
    place.report(severity, `Give true or false, without quotes, not ${quoted(value)}.`);
  },
};

export function decimal(places: number): Rule {
  return text({}, matching(/^(\d+(\.\d*)?|\.\d+)$/, 'a plain amount such as "12.50"'), (value, place) => {
    const excess = /^\d*\.(\d+)$/.exec(value)?.[1]?.slice(places);
    if (!excess) return;
    const severity = /[1-9]/.test(excess) ? 'error' : 'warning';
    place.report(severity, `${quoted(value)} has too many decimals. Round it to ${places}.`);
  });
}

/** The start of the day named by a date or a timestamp. */
export function dayOf(value: unknown): number | undefined {
  const day = typeof value === 'string' ? /^(\d{4}-\d\d-\d\d)(T[\d:.Z+-]+)?$/.exec(value)?.[1] : undefined;
  const time = Date.parse(day ?? '');
  return !Number.isNaN(time) && new Date(time).toISOString().slice(0, 10) === day ? time : undefined;
}

export const date: Rule = text({}, (value, place) => {
  const day = dayOf(value);
  if (day === undefined) place.error(`${quoted(value)} is not a date. Give a real day as YYYY-MM-DD.`);
  else if (day + DAY <= place.now) place.warn(`${quoted(value)} is in the past. Check that you mean it.`);
});

export const webAddress: Check<string> = matching(/^https?:\/\/[^\s/]/i, 'a URL that starts with https://');

export const secureAddress: Check<string> = matching(/^https:\/\/[^\s/]/i, 'a URL that starts with https://');
export const secureUrl: Rule = text({ max: 2048 }, secureAddress);

export const anyText: Rule = text({ min: 0 });
export const id: Rule = text();
export const url: Rule = text({}, webAddress);
export const duration: Rule = patterned(
  /^P(?=.)(\d+[YMWD])*(T(\d+[HMS])+)?$/,
  'a duration such as P30D or P12M',
);
export const accountId: Rule = patterned(/^\d{12}$/, 'an AWS account id of 12 digits');
export const roleArn: Rule = patterned(/^arn:aws[\w-]*:iam::\d+:role\/\S+$/, 'the ARN of an IAM role');
