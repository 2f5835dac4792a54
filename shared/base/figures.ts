/** Sets off the thousands of each figure in a text, exactly, however many digits it has. */
export function grouped(figures: string): string {
  return figures.replace(/(?<![\d.])\d+/g, (whole) => BigInt(whole).toLocaleString('en-US'));
}
