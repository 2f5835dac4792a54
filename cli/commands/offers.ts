import { type Command, Option } from 'commander';
import { OFFER_STATUSES, type OfferView } from '../../shared/api/catalog.ts';
import { collect } from '../../shared/base/collections.ts';
import { moneyOf, moneyText } from '../../shared/publishing/targets/catalog/private-offer/money.ts';
import { connectToPublishing, remoteCommand } from '../support/connection.ts';
import { table } from '../support/layout.ts';
import { limitOption } from '../support/lists.ts';
import type { Terminal } from '../support/terminal.ts';

interface Flags {
  product?: string;
  status?: OfferView['status'];
  limit?: number;
}

export function addOffersCommand(program: Command, terminal: Terminal): void {
  remoteCommand(program, 'offers')
    .description('List private offers: buyer, expiry, value, and whether each is open, accepted or lapsed.')
    .option('--product <product>', "only this product's, by its configured name or its id")
    .addOption(new Option('--status <status>', 'only those with this status').choices(OFFER_STATUSES))
    .addOption(limitOption())
    .action(async ({ product, status, limit }: Flags, command: Command) => {
      const { catalog } = await connectToPublishing(command);
      const items = await collect(catalog.offers({ product, status }), limit);
      terminal.result({ items }, listText(items));
    });
}

function listText(items: readonly OfferView[]): string {
  return table(
    items,
    {
      ID: ({ id }) => id,
      PRODUCT: ({ product }) => product,
      BUYERS: ({ buyers }) => buyers.join(' '),
      EXPIRES: ({ expires }) => expires,
      VALUE: ({ value, currency }) => value && moneyText(moneyOf(value), currency),
      STATUS: ({ status }) => status,
      NAME: ({ name }) => name,
    },
    'There are no such private offers.',
  );
}
