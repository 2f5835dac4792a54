/** Loading, empty and failed: what stands in for data. */
import { useInfiniteQuery, useQuery } from '@tanstack/preact-query';
import { CircleAlert, Info, Lock } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import type { List } from '../../../api/lists.ts';
import { isMissingRoute, type PagedQuery, type Query } from '../../data/api.ts';
import { MissingPermission } from '../shell/host.ts';

const NOT_LOADED = 'This could not be loaded.';

export function Loading(): VNode {
  return (
    <div class="loading" aria-busy="true">
      <span class="unseen">Loading…</span>
      <i />
      <i />
      <i />
    </div>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <p class="empty">{children}</p>;
}

export function Notice({
  tone = 'info',
  children,
}: {
  tone?: 'info' | 'warning';
  children: ComponentChildren;
}): VNode {
  return (
    <div class={`notice ${tone}`}>
      {tone === 'info' ? <Info aria-hidden /> : <CircleAlert aria-hidden />}
      <div>{children}</div>
    </div>
  );
}

interface FailedProps {
  /** What failed, where its place on the page does not say. */
  readonly lead?: string;
  readonly error: Error;
  onRetry?(): void;
}

export function Failed({ lead, error, onRetry }: FailedProps): VNode {
  const isForbidden = error instanceof MissingPermission;
  return (
    <div class={`notice ${isForbidden ? 'warning' : 'danger'}`} role="alert">
      {isForbidden ? <Lock aria-hidden /> : <CircleAlert aria-hidden />}
      <div>
        <p>
          {lead} {error.message}
        </p>
        {isForbidden && (
          <p>
            Ask whoever deploys Stallkeeper to give your role <code>{error.grant}</code>, which allows{' '}
            <code>execute-api:Invoke</code> on <code>{error.request}</code>. If you have it, your sign-in may
            have lapsed, or be for another AWS account.
          </p>
        )}
        {isMissingRoute(error) && <p>If it is on, the deployment may be older than this console.</p>}
      </div>
      {onRetry && (
        <button type="button" onClick={onRetry}>
          Try again
        </button>
      )}
    </div>
  );
}

interface LoadedProps<Data> {
  readonly query: Query<Data>;
  readonly children: (data: Data) => ComponentChildren;
}

/** Figures that could not be refreshed give way to the error, so that old ones never pass for new. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ComponentChildren {
  const { data, error, refetch } = useQuery(query);
  if (error) return <Failed lead={NOT_LOADED} error={error} onRetry={() => refetch()} />;
  return data === undefined ? <Loading /> : children(data);
}

interface Pages<Item> extends PagedQuery<Item> {
  readonly initialPageParam: string | undefined;
  getNextPageParam(page: List<Item>): string | undefined;
}

export function pagesOf<Item>(query: PagedQuery<Item>): Pages<Item> {
  return { ...query, initialPageParam: undefined, getNextPageParam: ({ cursor }) => cursor };
}

interface PagedProps<Item> {
  readonly query: PagedQuery<Item>;
  readonly empty: ComponentChildren;
  /** What to say if the route belongs to a feature that is off. */
  readonly off?: string;
  readonly children: (items: Item[], hasMore: boolean) => ComponentChildren;
}

export function Paged<Item>({ query, empty, off, children }: PagedProps<Item>): VNode {
  const { data, error, refetch, hasNextPage, fetchNextPage, isFetchingNextPage } = useInfiniteQuery(
    pagesOf(query),
  );
  if (off && isMissingRoute(error)) return <Empty>{off}</Empty>;
  if (error) return <Failed lead={NOT_LOADED} error={error} onRetry={() => refetch()} />;
  if (!data) return <Loading />;
  const items = data.pages.flatMap((page) => page.items);
  return (
    <>
      {items.length > 0 ? (
        children(items, hasNextPage)
      ) : (
        <Empty>{hasNextPage ? 'None so far.' : empty}</Empty>
      )}
      {hasNextPage && (
        <button type="button" class="more" onClick={() => fetchNextPage({ cancelRefetch: false })}>
          {isFetchingNextPage ? 'Loading…' : 'Load more'}
        </button>
      )}
    </>
  );
}
