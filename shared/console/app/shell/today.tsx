import { useQuery } from '@tanstack/preact-query';
import type { VNode } from 'preact';
import { single } from '../../data/api.ts';
import { Loading } from '../parts/states.tsx';
import { api } from './host.ts';

/** Gives the deployment's time, which in a sandbox is not the browser's. */
export function WithNow({ children }: { children: (now: string) => VNode }): VNode {
  const { data, isFetched } = useQuery(single(api, 'getHealth'));
  return isFetched ? children(data?.now ?? new Date().toISOString()) : <Loading />;
}
