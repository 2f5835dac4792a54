import type { InvoiceList, Refunding, RefundQuery, RefundResolving, RefundView } from '../../api/refunds.ts';
import type { Quantity } from './json.ts';
import type { Transport } from './transport.ts';

export interface RefundFilter extends Partial<Omit<RefundQuery, 'cursor'>> {}

export interface RefundRequest extends Omit<Refunding, 'amount'> {
  /** In the invoice's currency, before tax. */
  readonly amount: Quantity;
}

export type Invoices = Omit<InvoiceList, 'cursor'>;

/** AWS's invoices, and paying back a part of one. */
export class Refunds {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /** All of a subscription's invoices, each month's beside the estimate, and the credit that is left. */
  async invoices(subscription: string): Promise<Invoices> {
    const items: InvoiceList['items'] = [];
    for (let after: string | undefined; ; ) {
      const query = { subscription, limit: 1000, cursor: after };
      const { cursor, ...page }: InvoiceList = await this.transport.call('listInvoices', { query });
      items.push(...page.items);
      if (!cursor) return { ...page, items };
      after = cursor;
    }
  }

  /** Oldest first. */
  list(query: RefundFilter = {}): AsyncIterable<RefundView> {
    return this.transport.list('listRefunds', { query: { ...query } });
  }

  /** It is made within minutes, at most once for its id, and cannot be undone. */
  create(request: RefundRequest): Promise<RefundView> {
    return this.transport.call('requestRefund', { body: request });
  }

  /** Settles an unconfirmed refund, by what AWS's own list shows. */
  resolve(id: string, resolution: RefundResolving): Promise<RefundView> {
    return this.transport.call('resolveRefund', { id, body: resolution });
  }
}
