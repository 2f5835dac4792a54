import { type Html, html } from '../../shared/base/html.ts';
import type { Decimal } from '../../shared/base/quantity.ts';

export function each<Item>(items: readonly Item[], render: (item: Item, index: number) => Html): Html {
  return { markup: items.map((item, index) => render(item, index).markup).join('') };
}

/** A user's text, kept from reordering what stands around it. */
export function name(text: string): Html {
  return html`<bdi>${text}</bdi>`;
}

/** Exact, however many digits it has. */
export function grouped(quantity: Decimal): string {
  return quantity.replace(/^\d+/, (whole) => BigInt(whole).toLocaleString('en-US'));
}

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
