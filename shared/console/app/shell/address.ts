/** A page and all that it shows is named after the #, as in `#/customer?id=acme`, so that it can be bookmarked. */
import { useEffect, useState } from 'preact/hooks';

export type PageName = '' | 'customers' | 'customer' | 'bill' | 'record' | 'search' | 'publishing' | 'offer';
export type Params = Readonly<Record<string, string | undefined>>;

export interface Address {
  readonly page: string;
  readonly params: Params;
}

export function href(page: PageName, params: Params = {}): string {
  const given = Object.entries(params).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return `#/${page}${given.length > 0 ? `?${new URLSearchParams(given)}` : ''}`;
}

/** The present page, with some of its parameters changed. */
export function hrefWith(changes: Params): string {
  const { page, params } = currentAddress();
  return href(page as PageName, { ...params, ...changes });
}

export function go(to: string): void {
  location.hash = to;
}

export function useAddress(): Address {
  const [address, setAddress] = useState(currentAddress);
  useEffect(() => {
    const follow = (): void => setAddress(currentAddress());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return address;
}

function currentAddress(): Address {
  const [, page = '', query] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page, params: Object.fromEntries(new URLSearchParams(query)) };
}
