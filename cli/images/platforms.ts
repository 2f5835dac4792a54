import type { Layout } from './layout.ts';
import { blobPath, type Descriptor, OCI, type ParsedManifest, readBlobManifest } from './manifests.ts';
import { Overlay } from './overlay.ts';

/** Names the image that an attestation is about. */
const ATTESTED = 'vnd.docker.reference.digest';

/**
 * Docker saves the whole index of a pulled image, but only the platforms that it holds. Nobody could pull the
 * others, so such an index is replaced by one of those that are there.
 */
export async function withSavedPlatforms(
  layout: Layout,
  listed: readonly Descriptor[],
  warn: (message: string) => void,
): Promise<Layout> {
  const overlay = new Overlay(layout);
  const images: Descriptor[] = [];
  const warnings = new Set<string>();
  for (const image of listed) {
    const index = await manifestOf(layout, image);
    const all = index?.manifests ?? [];
    const saved = await savedAmong(layout, all);
    if (!index || saved.length === 0 || saved.length === all.length) {
      images.push(image);
      continue;
    }
    // From the text, so that fields which the schema does not know are kept.
    const whole: { manifests: unknown[] } = JSON.parse(index.text);
    const manifests = saved.map((each) => whole.manifests[all.indexOf(each)]);
    const mediaType = index.mediaType ?? OCI.index;
    images.push({ ...image, ...overlay.addManifest({ ...whole, mediaType, manifests }) });
    const platforms = saved.filter((each) => !each.annotations?.[ATTESTED]).map(platformOf);
    warnings.add(
      `Of the platforms of ${image.digest}, Docker saved only ${platforms.join(', ')}. It is pushed without the others, under a new digest.`,
    );
  }
  for (const warning of warnings) warn(warning);
  return warnings.size > 0 ? overlay.listing(images) : layout;
}

async function savedAmong(layout: Layout, children: readonly Descriptor[]): Promise<Descriptor[]> {
  const whole: Descriptor[] = [];
  for (const child of children) if (await isWhole(layout, child)) whole.push(child);
  const hasItsImage = ({ annotations }: Descriptor): boolean =>
    !annotations?.[ATTESTED] || whole.some(({ digest }) => digest === annotations[ATTESTED]);
  return whole.filter(hasItsImage);
}

async function isWhole(layout: Layout, descriptor: Descriptor): Promise<boolean> {
  const manifest = await manifestOf(layout, descriptor);
  if (!manifest) return false;
  const blobs = [manifest.config ?? [], manifest.layers ?? []].flat().filter(({ urls }) => !urls?.length);
  return (await Promise.all(blobs.map(({ digest }) => layout(blobPath(digest))))).every(Boolean);
}

async function manifestOf(layout: Layout, { digest }: Descriptor): Promise<ParsedManifest | undefined> {
  const file = await layout(blobPath(digest));
  return file && readBlobManifest(file, digest);
}

function platformOf({ platform, digest }: Descriptor): string {
  return [platform?.os, platform?.architecture, platform?.variant].filter(Boolean).join('/') || digest;
}
