import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { drawPlot, type Plot } from './plot.ts';

interface Props extends Plot {
  /** What it shows, for a reader who cannot see it. Its figures must stand in a table too. */
  readonly label: string;
  headingAt(index: number): string;
  valueText(value: string): string;
  onPick(index: number): void;
}

export function Chart({ label, headingAt, valueText, onPick, ...plot }: Props): VNode {
  const area = useRef<HTMLDivElement>(null);
  const legend = useRef<HTMLUListElement>(null);
  const [index, setIndex] = useState<number | null>(null);
  const pick = useRef(onPick);
  pick.current = onPick;
  const content = JSON.stringify(plot);

  useEffect(() => {
    const [target, swatches] = [area.current, legend.current?.querySelectorAll('i')];
    if (!target || !swatches) return undefined;
    const onClick = (picked: number): void => pick.current(picked);
    return drawPlot(target, JSON.parse(content), { swatches: [...swatches], onHover: setIndex, onClick });
  }, [content]);

  const shown = plot.series.flatMap(({ values, ...series }) => {
    const value = index === null ? null : values[index];
    return value ? { ...series, value } : [];
  });
  return (
    <div class="chart">
      <ul class="legend" ref={legend}>
        {plot.series.map((series) => (
          <li key={series.label}>
            <i class={series.color} />
            {series.label}
          </li>
        ))}
      </ul>
      <div class="plot" ref={area} role="img" aria-label={label} />
      {index !== null && shown.length > 0 && (
        <div class={`tip ${index < plot.ticks.length / 2 ? 'right' : 'left'}`} aria-hidden>
          <strong>{headingAt(index)}</strong>
          {shown.map((series) => (
            <p key={series.label}>
              <i class={series.color} />
              {series.label}
              <b>{valueText(series.value)}</b>
            </p>
          ))}
        </div>
      )}
    </div>
  );
}
