/** Draws with uPlot. Only here do exact decimals become floating point, since pixels are no more exact. */
import uPlot from 'uplot';
import { roughText } from '../../data/format.ts';

interface Series {
  readonly label: string;
  /** A class of the style sheet. */
  readonly color: string;
  readonly values: readonly (string | null)[];
}

export interface Plot {
  /** With `lines` and `bars`, the first series is the one that matters, and the second is for comparison. */
  readonly shape: 'lines' | 'bars' | 'stacked';
  readonly ticks: readonly string[];
  readonly series: readonly Series[];
  readonly currency?: string;
}

interface Surroundings {
  /** The legend's, from which the canvas takes the colours of the present scheme. */
  readonly swatches: readonly Element[];
  onHover(index: number | null): void;
  onClick(index: number): void;
}

const FONT = '12px Inter, system-ui, sans-serif';
const WIDEST_BAR = 28;

/** Gives the function that removes it again. */
export function drawPlot(
  target: HTMLElement,
  plot: Plot,
  { swatches, onHover, onClick }: Surroundings,
): () => void {
  const { shape, ticks, series, currency } = plot;
  const size = (): { width: number; height: number } => ({
    width: target.clientWidth,
    height: target.clientHeight,
  });
  const axis = { font: FONT, stroke: () => getComputedStyle(target).color, ticks: { show: false } };
  const heights = series.map((_, at) =>
    ticks.map((_, index) => {
      if (series[at]?.values[index] == null) return null;
      const parts = series.slice(shape === 'stacked' ? 0 : at, at + 1);
      return parts.reduce((sum, { values }) => sum + Number(values[index]), 0);
    }),
  );
  // The last is drawn first, so that the first lies on top.
  const styles = series.map((_, at) => styleOf(shape, at, swatches[at] ?? target)).reverse();
  const chart = new uPlot(
    {
      ...size(),
      padding: [10, 4, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
      scales: {
        x: { time: false, range: [-0.6, ticks.length - 0.4] },
        y: { range: (_, min, max) => uPlot.rangeNum(Math.min(0, min), max || 1, 0.1, true) },
      },
      axes: [
        {
          ...axis,
          size: 28,
          space: 30,
          incrs: [1, 2, 3, 5, 7],
          grid: { show: false },
          values: (_, splits) => splits.map((at) => ticks[at] ?? ''),
        },
        {
          ...axis,
          size: 54,
          space: 32,
          grid: { width: 1, stroke: () => getComputedStyle(target).borderTopColor },
          values: (_, splits) => splits.map((value) => roughText(value, currency)),
        },
      ],
      series: [{}, ...styles],
      hooks: { setCursor: [({ cursor }) => onHover(cursor.idx ?? null)] },
    },
    [ticks.map((_, index) => index), ...heights.reverse()],
    target,
  );
  chart.over.addEventListener('click', () => chart.cursor.idx != null && onClick(chart.cursor.idx));

  const redraw = (): void => chart.redraw(false, true);
  const scheme = matchMedia('(prefers-color-scheme: dark)');
  scheme.addEventListener('change', redraw);
  const resizing = new ResizeObserver(() => chart.setSize(size()));
  resizing.observe(target);
  return () => {
    scheme.removeEventListener('change', redraw);
    resizing.disconnect();
    chart.destroy();
  };
}

function styleOf(shape: Plot['shape'], position: number, swatch: Element): uPlot.Series {
  const color = (): string => getComputedStyle(swatch).backgroundColor;
  const isMain = position === 0;
  if (shape === 'lines') {
    const wash = (): string => color().replace(')', ', 0.1)');
    // A line of one day would be invisible without its point.
    const points = { show: (chart: uPlot, at: number): boolean => chart.data[at]?.[1] == null };
    return { stroke: color, width: 2, points, ...(isMain ? { fill: wash } : { dash: [5, 4] }) };
  }
  const layout: uPlot.Series.BarsPathBuilderOpts =
    shape === 'stacked' ? { size: [0.7, WIDEST_BAR] } : { size: [0.38, WIDEST_BAR], align: isMain ? 1 : -1 };
  return { fill: color, width: 0, points: { show: false }, paths: uPlot.paths.bars?.(layout) };
}
