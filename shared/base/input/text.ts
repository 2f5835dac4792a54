const MARKS: readonly [start: RegExp, encoding: string][] = [
  [/^efbbbf/, 'utf-8'],
  [/^fffe0000/, 'utf-32le'],
  [/^0000feff/, 'utf-32be'],
  [/^(fffe|(?!00)..00)/, 'utf-16le'],
  [/^(feff|00(?!00)..)/, 'utf-16be'],
];

/** The encoding that a file's first bytes prove: by a byte-order mark, or by the zero half of a UTF-16 letter. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  return MARKS.find(([mark]) => mark.test(start))?.[1];
}

/** Reads a request's body: UTF-8, UTF-16 or Windows-1252, with any line end. Files go through encoding.ts. */
export function decodeText(bytes: Uint8Array): string {
  return decode(bytes).replace(/\r+\n?/g, '\n');
}

function decode(bytes: Uint8Array): string {
  const marked = markedEncoding(bytes);
  if (marked?.startsWith('utf-16')) return new TextDecoder(marked).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}
