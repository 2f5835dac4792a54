/** Presents what `docker save` writes as a whole OCI layout. What is one already stays as it is, with its digests. */
import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod/mini';
import { expected, patterned, quoted } from '../../shared/base/input/schema.ts';
import { damaged } from './errors.ts';
import { bytesOf, type Extent, type Layout } from './layout.ts';
import { blobPath, type Descriptor, IMAGE_NAME, OCI, readJson, readManifest } from './manifests.ts';
import { Overlay } from './overlay.ts';
import { withSavedPlatforms } from './platforms.ts';
import { DIGEST } from './registry.ts';

const COMPRESSIONS = { gzip: '1f8b', zstd: '28b52ffd' };

const path = z.string(expected('a path'));
const savedSchema = z.array(
  z.object(
    {
      Config: path,
      RepoTags: z.nullish(z.array(z.string(), expected('a list of names'))),
      Layers: z.nullish(z.array(path, expected('a list of paths'))),
    },
    expected('an object'),
  ),
  expected('a list of images'),
);
const configSchema = z.object(
  {
    rootfs: z.object(
      { diff_ids: z.nullish(z.array(patterned(DIGEST, 'a SHA-256 digest'), expected('a list'))) },
      expected('an object'),
    ),
  },
  expected('an object'),
);

type SavedImage = z.output<typeof savedSchema>[number];

/** `warn` is told of what is left out. */
export async function asOciLayout(layout: Layout, warn: (message: string) => void): Promise<Layout> {
  const [saved, index] = await Promise.all([layout('manifest.json'), layout('index.json')]);
  if (!saved) return layout;
  // Docker 25 and later write both, but their index can leave out an image that was saved by its id.
  const listed = index && (await readManifest(index, 'index.json')).manifests;
  if (listed?.length) return withSavedPlatforms(layout, listed, warn);

  const overlay = new Overlay(layout);
  const manifests: Descriptor[] = [];
  for (const image of (await readJson(saved, 'manifest.json', savedSchema)).data) {
    const descriptor = await describeImage(layout, overlay, image);
    const named = (image.RepoTags ?? []).map((name) => ({
      ...descriptor,
      annotations: { [IMAGE_NAME]: name },
    }));
    manifests.push(...(named.length > 0 ? named : [descriptor]));
  }
  return overlay.listing(manifests);
}

/** The older layout has no manifest for a registry, so one is made. It is the same each time. */
async function describeImage(layout: Layout, overlay: Overlay, image: SavedImage): Promise<Descriptor> {
  const configFile = await fileIn(layout, image.Config);
  const { data, digest } = await readJson(configFile, image.Config, configSchema);
  const [paths, diffIds] = [image.Layers ?? [], data.rootfs.diff_ids ?? []];
  if (paths.length !== diffIds.length) {
    throw damaged(`manifest.json lists ${paths.length} layers, and ${image.Config} ${diffIds.length}.`);
  }
  overlay.set(blobPath(digest), configFile);
  const layers: Descriptor[] = [];
  for (const [index, diffId] of diffIds.entries()) {
    const file = await fileIn(layout, paths[index] ?? '');
    const layer = await describeLayer(file, diffId);
    overlay.set(blobPath(layer.digest), file);
    layers.push(layer);
  }
  const config = { mediaType: OCI.config, digest, size: configFile.size };
  return overlay.addManifest({ schemaVersion: 2, mediaType: OCI.manifest, config, layers });
}

/** The configuration holds the digest of a plain layer, and the upload checks it. Other tools compress theirs. */
async function describeLayer(file: Extent, diffId: string): Promise<Descriptor> {
  const { size } = file;
  const start = (await buffer(bytesOf({ ...file, size: Math.min(size, 4) }))).toString('hex');
  const [compression] = Object.entries(COMPRESSIONS).find(([, magic]) => start.startsWith(magic)) ?? [];
  if (!compression) return { mediaType: OCI.layer, digest: diffId, size };
  const hash = createHash('sha256');
  for await (const chunk of bytesOf(file)) hash.update(chunk);
  return { mediaType: `${OCI.layer}+${compression}`, digest: `sha256:${hash.digest('hex')}`, size };
}

async function fileIn(layout: Layout, name: string): Promise<Extent> {
  const inside = posix.normalize(name);
  // In a folder such a name would reach another file, which would then be made public.
  if (/^(\/|\.\.)|\\/.test(inside)) throw damaged(`manifest.json names ${quoted(name)}, outside the image.`);
  const file = await layout(inside);
  if (!file) throw damaged(`manifest.json names ${quoted(name)}, which is missing.`);
  return file;
}
