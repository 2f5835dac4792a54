export interface Page<Item> {
  readonly items: Item[];
  readonly token?: string;
}

/** What an error calls the list, and after how many pages it is taken to be endless. */
interface PageLimit {
  readonly name: string;
  readonly maxPages: number;
}

/** Reads one of AWS's lists. An empty page can carry a token, so only a missing token ends it. */
export async function* allPages<Item>(
  read: (token?: string) => Promise<Page<Item>>,
  { name, maxPages }: PageLimit = { name: "One of AWS's lists", maxPages: 2000 },
): AsyncGenerator<Item> {
  let token: string | undefined;
  for (let count = 0; count < maxPages; count++) {
    const page = await read(token);
    yield* page.items;
    token = page.token;
    if (!token) return;
  }
  throw new Error(`${name} did not end within ${maxPages} pages.`);
}
