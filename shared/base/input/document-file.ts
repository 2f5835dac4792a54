import { readFile } from 'node:fs/promises';
import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  parseAllDocuments,
  visit,
  type YAMLError,
} from 'yaml';
import { quoted } from './schema.ts';
import { wholeText } from './whole-text.ts';

type Path = readonly (string | number)[];

export interface DocumentFile {
  readonly document: Record<string, unknown>;
  /** The line of a path or, where that is missing, of the nearest part above it. */
  lineOf(path: Path): number;
}

export interface FileFault {
  readonly line?: number;
  readonly message: string;
}

export class UnreadableDocument extends Error {
  override readonly name = 'UnreadableDocument';
  readonly faults: readonly FileFault[];

  constructor(faults: readonly FileFault[]) {
    super(faults.map(({ message }) => message).join('\n'));
    this.faults = faults;
  }
}

/** Later ones mostly follow from the first. */
const MAX_FAULTS = 5;
const JSON_TOKEN =
  /"(?:[^"\\\n]|\\.)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])|true|false|null|[ \t\n{}[\],:]+|(?<stray>[\w.]+|.)/gsu;
const JSON_MEND =
  'JSON needs straight double quotes around text, commas between items and plain spaces, and has no comments.';
const QUOTE_IT = 'If it is text, put it in quotes.';
const YAML_MENDS: Partial<Record<YAMLError['code'], string>> = {
  DUPLICATE_KEY: 'Keep one of the two.',
  TAB_AS_INDENT: 'Indent with spaces.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put quotes around text that holds ": ".',
  BAD_SCALAR_START: QUOTE_IT,
  TAG_RESOLVE_FAILED: QUOTE_IT,
};
/** What comes along with text from a web page. YAML would take such a space for part of a key. */
const PASTED: readonly [RegExp, string][] = [
  [
    /^ *(\u00A0[ \u00A0]*(-|[\w"]+:)|(- )?[\w"]+:\u00A0|-\u00A0)/m,
    'The line has a no-break space where YAML needs a plain one. Type it again.',
  ],
  [/^\s*```/, 'This is a Markdown fence. Remove it, and the one at the end.'],
];
const FILE_MENDS: Readonly<Record<string, string>> = {
  ENOENT: 'There is no such file. Check the path.',
  EISDIR: 'This is a folder. Name the files in it.',
};

/** What the file is meant to hold, in the words of the messages about it. */
export interface Expectation {
  readonly content: string;
  readonly topLevel: string;
  /** Reads JSON as the YAML that it also is, with comments after # and keys without quotes. */
  readonly isAlwaysYaml?: boolean;
  /** The keys that hold numbers, where 1e3 and 1000.0 are 1000. */
  readonly numberKeys?: readonly string[];
  /** The key that a file stands for if it holds only a list. */
  readonly listKey?: string;
}

const DOCUMENT: Expectation = {
  content: 'a document',
  topLevel: 'a "kind" or a "ChangeSet" list',
  // As "aws marketplace-catalog start-change-set --change-set file://" takes it.
  listKey: 'ChangeSet',
};

export async function readDocumentFile(path: string, expectation = DOCUMENT): Promise<DocumentFile> {
  const bytes = await readFile(path).catch(({ code = '', message }: NodeJS.ErrnoException) => {
    throw new UnreadableDocument([{ message: FILE_MENDS[code] ?? `The file cannot be read: ${message}` }]);
  });
  const { text, doubtfulLine } = await wholeText(bytes);
  const doubt = doubtfulLine() && doubtfulLine(outsideComments(text));
  if (doubt) throw new UnreadableDocument([doubt]);
  const isJson = !expectation.isAlwaysYaml && !/\.ya?ml$/i.test(path) && /^\s*([{[]|\/[/*])/.test(text);
  return parseDocumentText(text, isJson, expectation);
}

/** A comment is never used, so its letters may be in any encoding. */
function outsideComments(text: string): (offset: number) => boolean {
  const comments = new Set([...new Lexer().lex(text)].filter((token) => /^#.*$/.test(token)));
  return (offset) => {
    const [start, end] = [text.lastIndexOf('\n', offset) + 1, `${text}\n`.indexOf('\n', offset)];
    const marks = [...text.slice(start, offset).matchAll(/#/g)];
    return !marks.some(({ index }) => comments.has(text.slice(start + index, end)));
  };
}

/** The YAML parser reads JSON too, knows the line of each value and refuses a repeated key. */
function parseDocumentText(
  text: string,
  isJson: boolean,
  { content, topLevel, numberKeys = [], listKey }: Expectation,
): DocumentFile {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const [parsed, second] = parseAllDocuments(text, {
    lineCounter,
    prettyErrors: false,
    // Neither has dates, or yes and no for booleans, whatever version the file declares.
    schema: isJson ? 'json' : 'core',
    resolveKnownTags: false,
    stringKeys: true,
    merge: true,
  }).filter(({ contents, errors }) => errors.length > 0 || !isScalar(contents) || contents.value !== null);
  if (!parsed) throw new UnreadableDocument([{ message: `The file is empty. It needs ${content}.` }]);

  const strays = isJson ? strayInJson(text) : strayInYaml(text);
  // The other errors mostly follow from a stray character or a tab, and would hide it.
  const tabs = parsed.errors.filter(({ code }) => code === 'TAB_AS_INDENT');
  const errors = tabs.length > 0 ? tabs : [...parsed.errors, ...parsed.warnings];
  const faults = [
    ...strays,
    ...(strays.length > 0 ? [] : errors.map((error) => syntaxFault(error, isJson))),
    ...keepNumbersAsWritten(parsed, isJson, numberKeys),
    ...(second
      ? [{ offset: second.range[0], message: 'A second document starts here. Give it its own file.' }]
      : []),
  ];
  const wrapper = isSeq(parsed.contents) && parsed.contents.items.every(isMap) ? listKey : undefined;
  if (faults.length === 0 && !isMap(parsed.contents) && !wrapper) {
    faults.push({
      offset: 0,
      message: `The top level must be an object, with ${topLevel}.`,
    });
  }
  if (faults.length > 0) {
    const shown = faults.slice(0, MAX_FAULTS);
    throw new UnreadableDocument(shown.map(({ offset, message }) => ({ line: lineAt(offset), message })));
  }
  return {
    document: wrapper ? { [wrapper]: dataOf(parsed) } : dataOf(parsed),
    lineOf: (path) => lineAt(offsetOf(parsed, wrapper ? path.slice(1) : path)),
  };
}

interface Fault {
  readonly offset: number;
  readonly message: string;
}

function syntaxFault({ code, message, pos: [offset] }: YAMLError, isJson: boolean): Fault {
  const mend =
    isJson && code !== 'DUPLICATE_KEY'
      ? JSON_MEND
      : (YAML_MENDS[code] ?? 'Check the indentation and the quotes.');
  return { offset, message: `${message.slice(0, 200)}. ${mend}` };
}

function strayInYaml(text: string): Fault[] {
  return PASTED.map(([sign, message]) => ({ offset: text.search(sign), message })).filter(
    ({ offset }) => offset >= 0,
  );
}

/** YAML would take a comment for part of the next key, and fold a line break into a space. */
function strayInJson(json: string): Fault[] {
  for (const { index: offset, groups } of json.matchAll(JSON_TOKEN)) {
    if (!groups?.stray) continue;
    const what =
      groups.stray === '"' ? 'This text runs over a line break' : `${quoted(groups.stray)} is out of place`;
    return [{ offset, message: `${what}. ${JSON_MEND}` }];
  }
  return [];
}

/** As numbers, the account 012345678901, the price 0.10 and the version 1.10 would each become another. */
function keepNumbersAsWritten(parsed: Document, isJson: boolean, numberKeys: readonly string[]): Fault[] {
  const faults: Fault[] = [];
  visit(parsed, {
    Scalar(_key, node, path): void {
      const parent = path.at(-1);
      if (isPair(parent) && numberKeys.includes(String(parent.key))) return;
      const { value, source = '', range } = node;
      const offset = range?.[0] ?? 0;
      if (typeof value !== 'number' || (Number.isFinite(value) && String(value) === source)) return;
      if (!isJson) node.value = source;
      // In JSON, where quotes are never optional, 1.0 is meant as a number.
      else if (significant(source) !== significant(String(value))) {
        faults.push({ offset, message: `${source} would lose digits. Put it in quotes.` });
      }
    },
  });
  return faults;
}

function significant(number: string): string {
  return number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
}

function dataOf(parsed: Document): Record<string, unknown> {
  try {
    // Through JSON, so that aliases become copies and one that holds itself is refused.
    return JSON.parse(JSON.stringify(parsed.toJS()));
  } catch (error) {
    const [reason] = (error as Error).message.split('\n');
    throw new UnreadableDocument([
      { message: `${reason}. Check the aliases, and quote text that starts with *.` },
    ]);
  }
}

function offsetOf(parsed: Document, path: Path): number {
  let node: unknown = parsed.contents;
  let offset = parsed.contents?.range?.[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(parsed);
    const pair = isMap(node) ? node.items.find(({ key }) => String(key) === String(step)) : undefined;
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = pair?.key ?? node;
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
  }
  return offset;
}
