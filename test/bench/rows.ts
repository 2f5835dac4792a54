const figure = (value) =>
  value.toLocaleString(
    'en-US',
    value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );

export const atMost = (limit) => ({ text: `at most ${limit}x`, holds: (ratio) => ratio <= limit });
export const atLeast = (limit) => ({ text: `at least ${limit}x`, holds: (ratio) => ratio >= limit });
export const under = (limit) => ({ text: `under ${limit}x`, holds: (ratio) => ratio < limit });
export const same = { text: 'the same', holds: (ratio) => ratio === 1 };

export const noTarget = { text: 'none' };

export const HEADINGS = ['Benchmark', 'Measure', 'Baseline', 'Ratio', 'Target', 'Result'];

export function row(name, unit, measure, baseline, target, ratio = measure / baseline) {
  const figures = [`${figure(measure)} ${unit}`, figure(baseline), `${figure(ratio)}x`];
  return [name, ...figures, target.text, target.holds ? (target.holds(ratio) ? 'met' : 'missed') : ''];
}

export const line = (cells) => `| ${cells.join(' | ')} |`;
export const heading = (cells) => `${line(cells)}\n${line(cells.map(() => '---'))}`;
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}
