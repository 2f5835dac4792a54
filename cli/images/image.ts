import { distinct } from '../../shared/base/collections.ts';
import { quoted } from '../../shared/base/input/schema.ts';
import { damaged, ImageError } from './errors.ts';
import type { Extent, Layout } from './layout.ts';
import {
  blobPath,
  type Descriptor,
  IMAGE_NAME,
  OCI,
  type ParsedManifest,
  readBlobManifest,
  readManifest,
} from './manifests.ts';
import { type Manifest, TAG } from './registry.ts';

const MAX_MANIFESTS = 1000;
const NAME_ANNOTATIONS = ['org.opencontainers.image.ref.name', IMAGE_NAME];

/** A layer or a configuration. A layout may leave out one that the registry has. */
export interface Blob {
  readonly digest: string;
  readonly size: number;
  readonly extent?: Extent;
}

export interface LocalImage {
  readonly root: Manifest;
  /** Everything under the root, each after what it refers to. */
  readonly children: readonly Manifest[];
  readonly blobs: readonly Blob[];
  /** What the layout calls it. */
  readonly tags: readonly string[];
}

/** Reads and checks every manifest. `wanted` is a name or a digest, for a layout of several images. */
export async function readImage(layout: Layout, wanted?: string): Promise<LocalImage> {
  const index = await readIndex(layout);
  const listed = index.manifests ?? [];
  const walk = new Walk(layout);
  // Some tools write the platforms straight into index.json, which is then the image itself.
  const isImage = listed.length > 1 && listed.every((each) => each.platform && namesOf(each).length === 0);
  const chosen = isImage && wanted === undefined ? undefined : choose(listed, wanted);
  const root = chosen ? await walk.enter(chosen[0]) : await walk.through(index, OCI.index);
  return {
    root,
    children: [...walk.manifests.values()].filter(({ digest }) => digest !== root.digest),
    blobs: [...walk.blobs.values()],
    tags: distinct((chosen ?? []).map(tagOf)),
  };
}

class Walk {
  readonly manifests = new Map<string, Manifest>();
  readonly blobs = new Map<string, Blob>();
  private readonly layout: Layout;
  private entered = 0;

  constructor(layout: Layout) {
    this.layout = layout;
  }

  async enter(descriptor: Descriptor): Promise<Manifest> {
    const { digest, mediaType } = descriptor;
    const known = this.manifests.get(digest);
    if (known) return known;
    if (++this.entered > MAX_MANIFESTS) throw damaged(`The image has over ${MAX_MANIFESTS} manifests.`);
    const extent = await this.locate(descriptor);
    if (!extent) {
      const mend = 'Export the image with all its platforms, or as an image of one.';
      throw new ImageError('invalid_image', `The layout lacks the manifest ${digest}. ${mend}`);
    }
    return this.through(await readBlobManifest(extent, digest), mediaType);
  }

  async through(parsed: ParsedManifest, listedType: string): Promise<Manifest> {
    const { digest, text, config, layers, manifests, mediaType = listedType } = parsed;
    if (!config && !manifests) throw damaged(`${digest} is neither an image manifest nor an index.`);
    for (const child of manifests ?? []) await this.enter(child);
    for (const blob of [...(config ? [config] : []), ...(layers ?? [])]) {
      const extent = await this.locate(blob);
      // A foreign layer, as in Windows images, is fetched from its own address.
      if (!extent && blob.urls?.length) continue;
      this.blobs.set(blob.digest, { digest: blob.digest, size: blob.size, extent });
    }
    const manifest = { digest, mediaType, text };
    this.manifests.set(digest, manifest);
    return manifest;
  }

  private async locate({ digest, size }: Descriptor): Promise<Extent | undefined> {
    const extent = await this.layout(blobPath(digest));
    if (extent && extent.size !== size) throw damaged(`${digest} has ${extent.size} bytes, not ${size}.`);
    return extent;
  }
}

async function readIndex(layout: Layout): Promise<ParsedManifest> {
  const extent = await layout('index.json');
  if (extent) return readManifest(extent, 'index.json');
  const mend =
    'Write it with "docker save", not "docker export", or with "docker buildx build --output type=oci,dest=FILE".';
  throw new ImageError(
    'invalid_image',
    `There is no index.json or manifest.json, so it is no image. ${mend}`,
  );
}

/** The entries of one image, which is listed once for each of its names. */
function choose(listed: readonly Descriptor[], wanted?: string): [Descriptor, ...Descriptor[]] {
  const [first, ...others] = listed.filter(
    (each) => wanted === undefined || [each.digest, tagOf(each), ...namesOf(each)].includes(wanted),
  );
  if (first && others.every(({ digest }) => digest === first.digest)) return [first, ...others];
  if (listed.length === 0) throw damaged('The layout lists no image.');
  const cause = first ? 'The layout holds several images.' : `The layout has no image ${quoted(wanted)}.`;
  const choices = listed.slice(0, 20).map((each) => namesOf(each).at(-1) ?? each.digest);
  throw new ImageError('invalid_argument', `${cause} Pass --image with one of: ${choices.join(', ')}.`);
}

function namesOf({ annotations }: Descriptor): string[] {
  return distinct(NAME_ANNOTATIONS.map((key) => annotations?.[key]));
}

/** A name is a bare tag, or a whole reference that ends in one. */
function tagOf(descriptor: Descriptor): string | undefined {
  return namesOf(descriptor)
    .map((name) => name.replace(/^[^@]*:/, ''))
    .find((tag) => TAG.test(tag));
}
