import { focusManager, QueryClient, QueryClientProvider } from '@tanstack/preact-query';
import { render } from 'preact';
import { SECOND } from '../../base/time.ts';
import { LINK_KEY } from '../data/link.ts';
import { App } from './shell/app.tsx';
import { DEPLOYMENT, ROOT } from './shell/host.ts';
import './styles/index.css';

const queries = new QueryClient({
  defaultOptions: {
    // The server has retried already, and a sandbox answers without a network.
    queries: { retry: false, networkMode: 'always', staleTime: 15 * SECOND },
    mutations: { networkMode: 'always' },
  },
});

// The sandbox's page sends this after each action, and every few seconds. An error stays until it is retried.
addEventListener('stallkeeper:changed', () =>
  queries.invalidateQueries({ predicate: ({ state }) => !state.error }, { cancelRefetch: false }),
);
addEventListener('focus', () => focusManager.onFocus());

try {
  if (DEPLOYMENT) localStorage.setItem(LINK_KEY, location.pathname);
} catch {
  // A browser that stores nothing only loses its bookmarks from earlier runs.
}

render(
  <QueryClientProvider client={queries}>
    <App />
  </QueryClientProvider>,
  ROOT,
);
