import { type Command, InvalidArgumentError, Option } from 'commander';
import iconv from 'iconv-lite';
import { COLUMN_CHOICES, columnChosen } from './columns.ts';
import { zoneNamed } from './zones.ts';

/** Adds the flags that say how a usage file is read. Their values are `ImportOptions`. */
export function withReadingFlags(command: Command): Command {
  return command
    .option('--time-zone <zone>', 'for times without one: UTC, +01:00, Europe/Berlin', parseZone)
    .addOption(new Option('--date-order <order>', 'how to read 03/04/2026').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal <mark>', 'how to read 1.234 and 1,234').choices(['point', 'comma']))
    .option('--encoding <name>', 'the code page of a file that is not Unicode: windows-1252', parseEncoding)
    .option('--column <heading=field>', 'read a column as this field; can be repeated', parseColumn)
    .option('--ignore <heading>', 'leave a column out; can be repeated', (one, all: string[] = []) => [
      ...all,
      one,
    ])
    .option('--dimensions <names>', 'the dimensions that have a column each: requests,storage_gb', parseNames)
    .option('--sheet <name>', 'the sheet of a workbook that has several with usage')
    .option('--batch <name>', 'tells rows with neither id nor timestamp from those of other batches')
    .option(
      '--redo <name>',
      'gives every row a new id, to import a file again after it was voided',
      parseRedo,
    );
}

function parseRedo(name: string): string {
  if (/^[\w.-]{1,32}$/.test(name)) return name;
  throw new InvalidArgumentError('Give a short name of letters and digits, such as fix1.');
}

function parseZone(name: string): string {
  if (zoneNamed(name)) return name;
  throw new InvalidArgumentError('Give UTC, an offset such as +01:00, or a name such as Europe/Berlin.');
}

function parseEncoding(name: string): string {
  if (iconv.encodingExists(name)) return name;
  throw new InvalidArgumentError('Give a name such as windows-1252, windows-1251, macintosh or shift_jis.');
}

function parseColumn(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, heading, field = ''] = /^(.+)=([^=]+)$/.exec(text) ?? [];
  if (heading && columnChosen(field)) return [...earlier, [heading, field]];
  throw new InvalidArgumentError(`Give HEADING=FIELD, where FIELD is ${COLUMN_CHOICES}.`);
}

function parseNames(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  if (!names.includes('')) return [...new Set([...earlier, ...names])];
  throw new InvalidArgumentError('Give names with commas between them, such as requests,storage_gb.');
}
