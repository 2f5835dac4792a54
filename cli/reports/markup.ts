import { type Html, html } from '../../shared/base/html.ts';

export function each<Item>(items: readonly Item[], render: (item: Item, index: number) => Html): Html {
  return { markup: items.map((item, index) => render(item, index).markup).join('') };
}

/** A user's text, kept from reordering what stands around it. */
export function name(text: string): Html {
  return html`<bdi>${text}</bdi>`;
}

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** For no amount at all. A zero could be taken for a price that is unknown. */
export const NONE = 'none';

export type Column<Item> = readonly [heading: string, cellOf: (item: Item) => string];

/** A row for each customer. On a narrow screen each row becomes a card, whose cells show their own headings. */
export function figuresTable<Item>(
  label: string,
  items: readonly Item[],
  customerOf: (item: Item) => string,
  columns: readonly Column<Item>[],
): Html {
  const row = (item: Item): Html =>
    html`<tr><th scope="row">${name(customerOf(item))}</th>${each(columns, ([heading, cellOf]) => {
      const cell = cellOf(item);
      return html`<td class="number${['0', NONE].includes(cell) && ' zero'}" data-heading="${heading}">${cell}</td>`;
    })}</tr>\n`;
  return html`<div class="scroll" tabindex="0" role="group" aria-label="${label}"><table>
<thead><tr><th scope="col">Customer</th>${each(columns, ([heading]) => html`<th scope="col" class="number">${heading}</th>`)}</tr></thead>
<tbody>${each(items, row)}</tbody></table></div>`;
}
