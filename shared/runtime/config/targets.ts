import * as z from 'zod/mini';
import { exactObject } from '../../base/input/schema.ts';
import type { TargetDefinition } from '../../publishing/pipeline/definition.ts';
import type { DocumentKind } from '../../publishing/pipeline/document.ts';
import { catalog } from '../../publishing/targets/catalog/definition.ts';
import { ecrPublic } from '../../publishing/targets/ecr-public/definition.ts';
import { ram } from '../../publishing/targets/ram/definition.ts';
import { retail } from '../../publishing/targets/retail/definition.ts';

/** Every place to publish to, by its key under `publishing`. */
const BY_KEY = { catalog, ram, ecrPublic, retail };

/** The places to publish to. Each is off, with no permissions, unless its key is there. */
export type PublishingInput = {
  readonly [Key in keyof typeof BY_KEY]?: z.output<(typeof BY_KEY)[Key]['settings']>;
};

export const TARGETS: readonly (TargetDefinition & { readonly key: keyof PublishingInput })[] =
  Object.entries(BY_KEY).map(([key, definition]) => ({ ...definition, key: key as keyof PublishingInput }));

export const DOCUMENT_KINDS: readonly DocumentKind[] = TARGETS.flatMap(({ kinds }) => kinds);

export const publishingSettings = exactObject(
  Object.fromEntries(TARGETS.map(({ key, settings }) => [key, z.optional(settings)])),
) as z.ZodMiniType<PublishingInput>;
