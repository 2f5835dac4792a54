import { readFile } from 'node:fs/promises';
import {
  type DocumentFile,
  type Expectation,
  type FileFault,
  readDocumentFile,
  UnreadableDocument,
} from '../../base/input/document-file.ts';
import { wholeText } from '../../base/input/whole-text.ts';
import { type Config, ConfigError, parseConfig } from './schema.ts';

export const CONFIG_FILE_NAMES: readonly string[] = ['json', 'yaml', 'yml'].map(
  (ending) => `stallkeeper.config.${ending}`,
);

const CONFIGURATION: Expectation = {
  content: 'a list of products',
  topLevel: 'a list of "products"',
  isAlwaysYaml: true,
  numberKeys: [
    'per',
    'graceMinutes',
    'lastHourWaitMinutes',
    'eventRetentionDays',
    'idRetentionDays',
    'included',
    'holdAbove',
    'holdSpikes',
  ],
};

/** Mistakes that the parser's own message does not name. */
const HINTS: readonly [RegExp, string][] = [
  [/^\s*\/[/*]|[,{[]\s+\/[/*]/m, 'Comments with // or /* are not allowed. Remove them, or use YAML and #.'],
  [/\u00A0/, 'The file holds a no-break space, as text copied from a web page can. Type a plain one.'],
];

export async function readConfigFile(path: string): Promise<Config> {
  return parseConfig((await readConfigDocument(path)).document, path);
}

/** The settings as they are written, not yet checked, and the line of each. */
export function readConfigDocument(path: string): Promise<DocumentFile> {
  return readDocumentFile(path, CONFIGURATION).catch(async (error: unknown) => {
    if (!(error instanceof UnreadableDocument)) throw error;
    const { text } = await readFile(path).then(wholeText, () => ({ text: '' }));
    const hints = HINTS.filter(([sign]) => sign.test(text)).map(([, hint]) => hint);
    throw new ConfigError(path, [...error.faults.map(withLine), ...hints]);
  });
}

/** The line goes after the cause, before the mend. */
function withLine({ line, message }: FileFault): string {
  return line ? message.replace(/\.( |$)/, ` at line ${line}.$1`) : message;
}
