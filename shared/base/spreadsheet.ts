/** Where a formula could start: in the cell, or after a mark at which some locale's spreadsheet splits it. */
const FORMULA_START = /(?<=^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;
/** What a spreadsheet would turn into a number, a date or a truth value. */
const CONVERTED =
  /^\s*(?:[\d.($][\d\s.,:/%)e+-]*|true|false|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?\d+)$/i;

/** A CSV cell that a spreadsheet shows as the text that it is. */
export function asText(value: string): string {
  const inert = value.replace(FORMULA_START, "'");
  return CONVERTED.test(value) ? `'${inert}` : inert;
}
