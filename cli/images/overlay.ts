import type { Extent, Layout } from './layout.ts';
import { blobPath, type Descriptor, digestOf } from './manifests.ts';

/** A layout with some files added or replaced. Nothing is written to disk. */
export class Overlay {
  private readonly files = new Map<string, Extent>();
  private readonly base: Layout;

  constructor(base: Layout) {
    this.base = base;
  }

  set(name: string, file: Extent): void {
    this.files.set(name, file);
  }

  addManifest(manifest: { readonly mediaType: string; readonly [key: string]: unknown }): Descriptor {
    const bytes = Buffer.from(JSON.stringify(manifest));
    const digest = digestOf(bytes);
    this.set(blobPath(digest), { bytes, size: bytes.length });
    return { mediaType: manifest.mediaType, digest, size: bytes.length };
  }

  /** The layout, with these images in its index.json. */
  listing(manifests: readonly Descriptor[]): Layout {
    const bytes = Buffer.from(JSON.stringify({ schemaVersion: 2, manifests }));
    this.set('index.json', { bytes, size: bytes.length });
    return async (name) => this.files.get(name) ?? this.base(name);
  }
}
