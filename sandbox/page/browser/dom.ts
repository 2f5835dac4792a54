/** Text reaches the page through `textContent` only. */
const MAX_ROWS = 200;

export interface Column<Row> {
  title: string;
  text(row: Row): string;
  number?: boolean;
  /** Its text can be long. */
  wraps?: boolean;
}

export function byId<T extends HTMLElement>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`The page has no #${id}.`);
}

export function input(id: string): HTMLInputElement {
  return byId(id, HTMLInputElement);
}

export function select(id: string): HTMLSelectElement {
  return byId(id, HTMLSelectElement);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function announce(message: string, problem = false): void {
  const status = byId('status', HTMLElement);
  status.textContent = message;
  status.classList.toggle('problem', problem);
}

/** Keeps the choice, if it is still there. */
export function showOptions(id: string, options: { value: string; label: string }[]): void {
  const target = select(id);
  if (!changed(id, options)) return;
  const chosen = target.value;
  target.replaceChildren(
    ...options.map(
      ({ value, label }): HTMLOptionElement => new Option(label, value, false, value === chosen),
    ),
  );
}

export function showNote(id: string, text: string, problem = false): void {
  if (!changed(id, text)) return;
  byId(id, HTMLElement).replaceChildren(element('p', text, problem ? 'empty problem' : 'empty'));
}

export function showTable<Row>(
  id: string,
  label: string,
  columns: Column<Row>[],
  rows: Row[],
  whenEmpty: string,
): void {
  if (rows.length === 0) {
    showNote(id, whenEmpty);
    return;
  }
  const texts = rows
    .slice(0, MAX_ROWS)
    .map((row): string[] => columns.map((column): string => column.text(row)));
  if (!changed(id, [texts, rows.length])) return;

  const cells = (tag: 'th' | 'td', row: string[]): HTMLElement[] =>
    row.map((text, index): HTMLElement => element(tag, text, classOf(columns[index] ?? {})));
  const table = document.createElement('table');
  table
    .createTHead()
    .insertRow()
    .append(
      ...cells(
        'th',
        columns.map(({ title }): string => title),
      ),
    );
  const body = table.createTBody();
  for (const row of texts) body.insertRow().append(...cells('td', row));

  // A table that scrolls must be reachable by keyboard.
  const scroller = element('section', '', 'scroller');
  scroller.tabIndex = 0;
  scroller.ariaLabel = label;
  scroller.append(table);
  const more = rows.length > MAX_ROWS ? [element('p', `Showing ${MAX_ROWS} of ${rows.length}.`, 'soft')] : [];
  byId(id, HTMLElement).replaceChildren(scroller, ...more);
}

function classOf({ number, wraps }: Pick<Column<never>, 'number' | 'wraps'>): string {
  if (number) return 'figure';
  return wraps ? 'prose' : '';
}

const shown = new Map<string, string>();

/** Drawing the same thing again would cost the reader their focus, selection and scroll position. */
function changed(id: string, content: unknown): boolean {
  const before = shown.get(id);
  shown.set(id, JSON.stringify(content));
  return shown.get(id) !== before;
}

function element(tag: string, text: string, className: string): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}
