import { Search, Store } from 'lucide-preact';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { go, href, type PageName } from './address.ts';
import { DEPLOYMENT } from './host.ts';

const SECTIONS: readonly (readonly [label: string, page: PageName, ...below: PageName[]])[] = [
  ['Overview', ''],
  ['Customers', 'customers', 'customer'],
  ['Bills', 'bill', 'record'],
  ['Publishing', 'publishing', 'offer'],
];

interface Props {
  readonly page: string;
  readonly searched: string;
  onSkip(): void;
}

export function TopBar({ page, searched, onSkip }: Props): VNode {
  return (
    <header class="top-bar">
      <button type="button" class="skip" onClick={onSkip}>
        Skip to the content
      </button>
      <div class="brand">
        <Store aria-hidden />
        <strong>Stallkeeper</strong>
        {DEPLOYMENT && <span title={`The deployment: ${DEPLOYMENT}`}>{DEPLOYMENT}</span>}
      </div>
      <nav aria-label="Sections">
        {SECTIONS.map(([label, ...pages]) => (
          <a
            key={label}
            href={href(pages[0])}
            aria-current={pages.includes(page as PageName) ? 'page' : undefined}
          >
            {label}
          </a>
        ))}
      </nav>
      <SearchBox key={searched} searched={searched} />
    </header>
  );
}

function SearchBox({ searched }: { searched: string }): VNode {
  const [text, setText] = useState(searched);
  const input = useRef<HTMLInputElement>(null);
  // Each search makes the box anew, and a plain effect would miss a key that is pressed before the next frame.
  useLayoutEffect(() => {
    const focusOnSlash = (event: KeyboardEvent): void => {
      const isTyping =
        event.target instanceof Element && event.target.closest('input, textarea, select, dialog');
      if (event.key !== '/' || event.ctrlKey || event.metaKey || isTyping) return;
      event.preventDefault();
      input.current?.focus();
      input.current?.select();
    };
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);
  const submit = (event: Event): void => {
    event.preventDefault();
    if (text.trim()) go(href('search', { q: text.trim() }));
  };
  return (
    <search>
      <form onSubmit={submit}>
        <Search aria-hidden />
        <input
          ref={input}
          type="search"
          aria-label="Search"
          aria-keyshortcuts="/"
          placeholder="Customer, account, agreement or event id"
          autocomplete="off"
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
      </form>
    </search>
  );
}
