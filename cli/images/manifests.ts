import { isUtf8 } from 'node:buffer';
import { hash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod/mini';
import { describeIssues, expected, patterned } from '../../shared/base/input/schema.ts';
import { damaged } from './errors.ts';
import { bytesOf, type Extent } from './layout.ts';
import { DIGEST } from './registry.ts';

export const OCI = {
  index: 'application/vnd.oci.image.index.v1+json',
  manifest: 'application/vnd.oci.image.manifest.v1+json',
  config: 'application/vnd.oci.image.config.v1+json',
  layer: 'application/vnd.oci.image.layer.v1.tar',
} as const;
/** The annotation that holds an image's whole name. */
export const IMAGE_NAME = 'io.containerd.image.name';

const MAX_MANIFEST_BYTES = 4 * 1024 * 1024;

const descriptorSchema = z.object(
  {
    mediaType: z.string(expected('a media type')),
    digest: patterned(DIGEST, 'a SHA-256 digest'),
    size: z.int(expected('a number of bytes')),
    urls: z.nullish(z.array(z.string())),
    platform: z.nullish(z.looseObject({})),
    annotations: z.nullish(z.record(z.string(), z.string())),
  },
  expected('a descriptor'),
);
const descriptors = z.nullish(z.array(descriptorSchema, expected('a list')));
const manifestSchema = z.object(
  {
    schemaVersion: z.literal(2, expected('2')),
    mediaType: z.optional(z.string(expected('a media type'))),
    config: z.optional(descriptorSchema),
    layers: descriptors,
    manifests: descriptors,
  },
  expected('an object'),
);

export type Descriptor = z.output<typeof descriptorSchema>;
export type ParsedManifest = z.output<typeof manifestSchema> & {
  readonly text: string;
  readonly digest: string;
};

export function blobPath(digest: string): string {
  return `blobs/${digest.replace(':', '/')}`;
}

export function digestOf(bytes: Uint8Array): string {
  return `sha256:${hash('sha256', bytes)}`;
}

export async function readManifest(extent: Extent, name: string): Promise<ParsedManifest> {
  const { data, ...file } = await readJson(extent, name, manifestSchema);
  return { ...data, ...file };
}

export async function readBlobManifest(extent: Extent, digest: string): Promise<ParsedManifest> {
  const manifest = await readManifest(extent, `The manifest ${digest}`);
  if (manifest.digest !== digest) throw damaged(`The manifest ${digest} does not match its digest.`);
  return manifest;
}

export async function readJson<Data>(
  extent: Extent,
  name: string,
  schema: z.ZodMiniType<Data>,
): Promise<{ data: Data; text: string; digest: string }> {
  if (extent.size > MAX_MANIFEST_BYTES) throw damaged(`${name} is over the 4 MiB that a manifest may have.`);
  const bytes = await buffer(bytesOf(extent));
  const text = bytes.toString();
  const json = isUtf8(bytes) ? jsonIn(text) : undefined;
  if (json === undefined) throw damaged(`${name} is not JSON in UTF-8.`);
  const result = schema.safeParse(json);
  if (!result.success) throw damaged(`${name} is malformed: ${describeIssues(result.error, 'it')[0]}`);
  return { data: result.data, text, digest: digestOf(bytes) };
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
