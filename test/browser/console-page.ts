import { expect } from 'vitest';
import { expectAccessible } from '../support/browser.ts';

/** Ways to look at the console. It takes a function, since a test can move on to another page. */
export function consoleOn(currentPage) {
  return {
    card: (name) => currentPage().getByRole('region', { name, exact: true }),
    async accessible(name) {
      await expect.poll(() => currentPage().locator('[aria-busy]').count()).toBe(0);
      await expectAccessible(currentPage(), name);
    },
  };
}
