import { advance, buy, cancel, claim, register, renew, sendUsage, setFault } from './actions.ts';
import { get } from './api.ts';
import { choose, chosenPurchase, loadProducts, loadPurchases, suggestEntitlements } from './choices.ts';
import { announce, byId, input, messageOf, select } from './dom.ts';
import { faultBoxes, showClock, showFault, showTables } from './views.ts';

const POLL_MS = 5000;

/** Actions and refreshes run one at a time, so an old answer never paints over a newer one. */
let lastWork = Promise.resolve();
/** A control is queued once, however often it is clicked. This also bounds the queue. */
const waiting = new Set<unknown>();

function enqueue(key: unknown, work: () => Promise<void>): void {
  if (waiting.has(key)) return;
  waiting.add(key);
  lastWork = lastWork
    .then(work)
    .catch((error: unknown): void => announce(messageOf(error), true))
    .finally((): boolean => waiting.delete(key));
}

async function refresh(): Promise<void> {
  // The console listens for this.
  dispatchEvent(new Event('stallkeeper:changed'));
  const [faults] = await Promise.all([
    get<Record<string, unknown>>('/sandbox/faults'),
    showClock(),
    loadPurchases(),
    showTables(),
  ]);
  // A box whose click has not been dealt with keeps what the user chose.
  for (const box of faultBoxes()) if (!waiting.has(box)) showFault(box, faults[box.name]);
}

function poll(): void {
  if (!document.hidden) enqueue(poll, refresh);
}

function on(target: HTMLElement, type: 'submit' | 'click' | 'change', action: () => Promise<string>): void {
  target.addEventListener(type, (event): void => {
    event.preventDefault();
    enqueue(target, async (): Promise<void> => {
      announce('Working…');
      const outcome = await action();
      await refresh();
      announce(outcome);
    });
  });
}

for (const [id, action] of Object.entries({ buy, register, claim, usage: sendUsage })) {
  on(byId(id, HTMLFormElement), 'submit', action);
}
on(byId('renew', HTMLButtonElement), 'click', renew);
on(byId('cancel', HTMLButtonElement), 'click', cancel);
for (const button of document.querySelectorAll<HTMLElement>('[data-minutes]')) {
  on(button, 'click', (): Promise<string> => advance(button));
}
for (const box of faultBoxes()) on(box, 'change', (): Promise<string> => setFault(box));
select('product').addEventListener('change', suggestEntitlements);
select('purchase').addEventListener('change', (): void => choose(select('purchase').value));
input('show-zeros').addEventListener('change', poll);
document.addEventListener('visibilitychange', poll);

enqueue(loadProducts, async (): Promise<void> => {
  await loadProducts();
  await refresh();
  choose(select('purchase').value);
  announce(chosenPurchase() ? 'Ready.' : 'Start by buying the product.');
});
setInterval(poll, POLL_MS);
