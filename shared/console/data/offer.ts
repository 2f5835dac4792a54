/** The private-offer form, as it was typed. The deployment's plan is what checks it. */
export interface OfferForm {
  readonly name: string;
  readonly product: string;
  readonly buyers: string;
  readonly expires: string;
  readonly starts: string;
  readonly months: string;
  readonly discount: string;
  readonly currency: string;
  readonly usage: readonly Readonly<Record<'dimension' | 'price', string>>[];
  readonly contract: readonly Readonly<Record<'dimension' | 'quantity' | 'price', string>>[];
  readonly instalments: readonly Readonly<Record<'date' | 'amount', string>>[];
}

/** What was left empty is left out. Prices stay text, so that none of their digits change. */
export function offerDocument(form: OfferForm): Record<string, unknown> {
  const { name, product, buyers, expires, starts, months, discount, currency, usage, contract } = form;
  const instalments = form.instalments.filter(({ date, amount }) => date || amount);
  return {
    kind: 'PrivateOffer',
    name: name.trim(),
    product: product.trim(),
    buyers: buyers
      .replaceAll('-', '')
      .split(/[\s,;]+/)
      .filter(Boolean),
    expires,
    ...filled([
      ['starts', starts],
      ['duration', months && `P${months}M`],
      ['currency', currency !== 'USD' && currency],
      ['discount', discount && `${discount}%`],
      ['usage', filled(usage.map(({ dimension, price }) => [dimension, price]))],
      [
        'contract',
        filled([
          ['prices', filled(contract.map(({ dimension, price }) => [dimension, price]))],
          ['quantities', filled(contract.map(({ dimension, quantity }) => [dimension, Number(quantity)]))],
        ]),
      ],
      ['instalments', instalments.length > 0 && instalments],
    ]),
  };
}

function filled(entries: readonly (readonly [string, unknown])[]): Record<string, unknown> | undefined {
  const kept = entries.filter(([, value]) => value).map(([key, value]) => [key.trim(), value]);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

export function offerFileName({ name }: OfferForm): string {
  const words = name.toLowerCase().match(/[a-z0-9]+/g) ?? ['offer'];
  return `${words.join('-')}.yaml`;
}
