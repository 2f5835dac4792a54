/** The routes that the page calls, and as much of their answers as it reads. */
const MAX_PAGES = 10;

export interface Product {
  name: string;
  productCode: string;
  dimensions: string[];
  entitlements: string[];
}

export interface Purchase {
  agreementId: string;
  product: string;
  productCode: string;
  accountId: string;
  status: string;
  freeTrial: boolean;
}

export interface Subscription {
  id: string;
  customer?: string;
  accountId?: string;
  status: string;
}

export interface BillLine {
  product: string;
  accountId: string;
  dimension: string;
  quantity: string;
}

export interface BillItem extends BillLine {
  hour: string;
  freeTrial: boolean;
  charged: boolean;
  allocations: { quantity: string; tags: Record<string, string> }[];
}

export interface Bill {
  items: BillItem[];
  totals: (BillLine & { chargedQuantity: string })[];
}

export interface OutgoingEvent {
  time: string;
  'detail-type': string;
  detail: { subscription?: Subscription };
}

interface Refusal {
  detail?: string;
  results?: { message?: string; status: string }[];
}

export function get<T>(path: string): Promise<T> {
  return call(path, {});
}

export function post<T>(path: string, body: unknown = {}): Promise<T> {
  return call(path, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
}

export async function list<T>(path: string): Promise<T[]> {
  const items: T[] = [];
  let query = '';
  for (let count = 0; count < MAX_PAGES; count++) {
    const page = await get<{ items: T[]; cursor?: string }>(path + query);
    items.push(...page.items);
    if (!page.cursor) break;
    query = `?cursor=${encodeURIComponent(page.cursor)}`;
  }
  return items;
}

async function call<T>(path: string, init: RequestInit): Promise<T> {
  const response = await fetch(path, init).catch((cause: unknown): never => {
    throw new Error('The sandbox does not answer. Is it still running?', { cause });
  });
  if (response.ok) return response.json();
  const refusal: Refusal = await response.json().catch((): Refusal => ({}));
  throw new Error(refusal.detail ?? refusal.results?.[0]?.message ?? `${path} answered ${response.status}.`);
}
