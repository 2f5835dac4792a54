import type { ComponentChildren, VNode } from 'preact';

export interface Column<Row> {
  readonly title: string;
  cell(row: Row): ComponentChildren;
  /** Figures and buttons stand to the right. Prose takes a whole line on a phone. */
  readonly kind?: 'figure' | 'prose' | 'buttons';
}

interface Props<Row> {
  readonly label: string;
  readonly rows: readonly Row[];
  /** The first names its row. `false` leaves one out. */
  readonly columns: readonly (Column<Row> | false)[];
}

/** On a phone each row becomes a block, in which a cell carries its column's title. */
export function Table<Row>({ label, rows, columns }: Props<Row>): VNode {
  const [first, ...others] = columns.filter((column) => column !== false);
  return (
    <table aria-label={label}>
      <thead>
        <tr>
          {[first, ...others].map((column) => (
            <th key={column?.title} scope="col" class={column?.kind}>
              <span class={column?.kind === 'buttons' ? 'unseen' : undefined}>{column?.title}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index}>
            <th scope="row">{first?.cell(row)}</th>
            {others.map(({ title, cell, kind }) => (
              <td key={title} class={kind} data-title={title}>
                {cell(row)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** A cell with a second, softer line. */
export function TwoLines({
  below,
  children,
}: {
  below: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  return (
    <>
      {children}
      {below && <span class="below">{below}</span>}
    </>
  );
}
