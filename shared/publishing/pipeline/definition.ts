import type * as z from 'zod/mini';
import type { Ports } from '../../base/ports.ts';
import type { TargetRefusalCode } from '../../base/refusal.ts';
import type { DocumentKind, PublishingConfig } from './document.ts';
import type { Targets } from './target.ts';

/** All that the rest of the project knows of one place to publish to. */
export interface TargetDefinition<Settings = unknown> {
  /** Checks what stands under its key in `publishing`. */
  readonly settings: z.ZodMiniType<Settings>;
  readonly kinds: readonly DocumentKind<Settings>[];
  /** The code with which the API passes on a refusal by its service. */
  readonly refusal: TargetRefusalCode;
  /** The marks under which publications may be waiting for this event; none for another target's. */
  marksOf?(event: object): string[];
  /** It loads its adapter only now, so that checking a document or a configuration needs no SDK. */
  connect(ports: Ports & { readonly config: PublishingConfig }, settings: Settings): Promise<Targets>;
}
