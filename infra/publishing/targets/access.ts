import type { Construct } from 'constructs';
import type { RouteServer } from '../../../shared/api/routes.ts';
import type { BackendFunction } from '../../base/backend-function.ts';
import type { DefineFunction } from '../../base/define-function.ts';
import type { WorkQueue } from '../../base/work-queue.ts';

export interface PipelineFunctions {
  /** Plans and pulls, and so only reads. */
  readonly planner: BackendFunction;
  readonly publisher: BackendFunction;
  /** For a target that serves routes of its own. */
  readonly define: DefineFunction;
}

export type RouteServers = Partial<Record<RouteServer, BackendFunction>>;

/** What a target needs of the deployment, once it is turned on. */
export interface TargetAccess<Settings> {
  /** Returns any functions that it adds for its routes. */
  grant(functions: PipelineFunctions, settings: Settings): RouteServers | undefined;
  forwardEvents?(scope: Construct, status: WorkQueue, settings: Settings): void;
}
