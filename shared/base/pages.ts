const MAX_PAGES = 2000;

export interface Page<Item> {
  readonly items: Item[];
  readonly token?: string;
}

/** Reads one of AWS's lists. An empty page can carry a token, so only a missing token ends it. */
export async function* allPages<Item>(read: (token?: string) => Promise<Page<Item>>): AsyncGenerator<Item> {
  let token: string | undefined;
  for (let count = 0; count < MAX_PAGES; count++) {
    const page = await read(token);
    yield* page.items;
    token = page.token;
    if (!token) return;
  }
  throw new Error(`One of AWS's lists did not end within ${MAX_PAGES} pages.`);
}
