import * as z from 'zod/mini';
import { exactObject, expected, oneOf, patterned } from '../../../base/input/schema.ts';

export const REPOSITORY_NAME = /^(?=.{2,205}$)[a-z0-9]+(?:[._/-][a-z0-9]+)*$/;
export const NAME_RULE = 'a name of 2 to 205 lower-case letters and digits, with single . _ - / between them';

const MAX_LOGO_BYTES = 512_000;
const UNREAD_FILE =
  'names a file, which only the CLI reads. Apply it with the CLI, or give the content itself.';

/** For a value that the CLI may have been meant to read from a file. */
function content(what: string): { error: (issue: { input?: unknown }) => string } {
  return {
    error: (issue) =>
      typeof (issue.input as { file?: unknown } | null)?.file === 'string'
        ? UNREAD_FILE
        : expected(what).error(issue),
  };
}

function text(max: number, message = expected('text')): z.ZodMiniString<string> {
  return z.string(message).check(
    z.overwrite(tidyText),
    z.refine((value) => [...value].length <= max, {
      error: ({ input }) => `has ${[...String(input)].length} characters. Shorten it to ${max}.`,
    }),
  );
}

/** Left out, a value stays as it is in AWS. Null removes it. */
const removable = z.nullish;
const markdown = text(25_600, content('Markdown text, or { file: PATH }'));
const platforms = z
  .array(patterned(/^.{1,50}$/u, 'a name of 1 to 50 characters'), expected('a list'))
  .check(z.maxLength(50, 'has more than 50 entries. Drop some.'));

const logo = z.pipe(
  z.custom<object>(
    (value) => typeof value === 'object' && value !== null && 'base64' in value,
    content('{ file: PATH } or { base64: DATA }'),
  ),
  exactObject({
    base64: z.base64(expected('an image in base64')).check(
      z.minLength(1, 'is empty. Give an image, or null to remove the logo.'),
      z.refine((data) => Buffer.byteLength(data, 'base64') <= MAX_LOGO_BYTES, {
        error: ({ input }) =>
          `has ${Buffer.byteLength(String(input), 'base64')} bytes. Shrink the image to ${MAX_LOGO_BYTES}.`,
      }),
    ),
  }),
);

const policy = exactObject({
  Version: z.optional(oneOf(['2012-10-17', '2008-10-17'])),
  Id: z.optional(z.string(expected('text'))),
  Statement: z.union(
    [
      z.array(z.looseObject({})).check(z.minLength(1, 'is empty. Write "policy: null" for no policy.')),
      z.looseObject({}),
    ],
    expected('a list of statements'),
  ),
});

export const repositorySchema = exactObject({
  kind: z.literal('PublicRepository'),
  name: patterned(REPOSITORY_NAME, NAME_RULE),
  description: removable(text(1024)),
  about: removable(markdown),
  usage: removable(markdown),
  logo: removable(logo),
  architectures: removable(platforms),
  operatingSystems: removable(platforms),
  policy: removable(policy),
  tags: z.optional(
    z.record(
      z.string(),
      z.nullable(z.string(expected('text in quotes, or null to remove the tag'))),
      expected('an object of keys and values'),
    ),
  ),
  registry: z.optional(exactObject({ displayName: removable(text(100)) })),
});

export type RepositoryDocument = z.output<typeof repositorySchema>;

/** Line ends and a last line feed depend on the editor, and are no change. */
export function tidyText(value: string): string {
  return value.replace(/\r\n?/g, '\n').trimEnd();
}
