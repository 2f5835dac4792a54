import type { Repository } from '../../shared/publishing/targets/ecr-public/api.ts';

export const TAG = /^\w[\w.-]{0,127}$/;
export const DIGEST = /^sha256:[0-9a-f]{64}$/;

export interface StoredImage {
  readonly digest: string;
  readonly tags: readonly string[];
  readonly bytes?: number;
  readonly mediaType?: string;
  readonly pushedAt?: string;
}

interface StoredTag {
  readonly tag: string;
  readonly digest: string;
  readonly createdAt?: string;
}

export interface Manifest {
  readonly digest: string;
  readonly mediaType: string;
  /** Exactly as it was built, since the digest is of these bytes. */
  readonly text: string;
}

export interface Upload {
  readonly partSize: number;
  /** False if the registry has forgotten the upload, or does not hold exactly the bytes up to this part's end. */
  send(firstByte: number, part: Uint8Array): Promise<boolean>;
  /** False if this call did not add the blob: the upload is forgotten or garbled, or the blob was there. */
  complete(digest: string): Promise<boolean>;
}

export interface DeletionFailure {
  readonly reference: string;
  readonly code: string;
  readonly message: string;
}

/** The images of one repository. A reference is a tag or a digest. */
export interface ImageStore {
  find(reference: string): Promise<StoredImage | undefined>;
  images(): AsyncIterable<StoredImage>;
  tags(): AsyncIterable<StoredTag>;
  /** Those of the digests that it holds. */
  present(digests: readonly string[]): Promise<Set<string>>;
  startUpload(): Promise<Upload>;
  put(manifest: Manifest, tag?: string): Promise<void>;
  delete(references: readonly string[]): Promise<DeletionFailure[]>;
}

interface Login {
  readonly registry: string;
  readonly username: string;
  readonly password: string;
  readonly expiresAt?: string;
}

export interface Registry {
  find(name: string): Promise<Repository | undefined>;
  repositories(): AsyncIterable<Repository>;
  imagesOf(name: string): ImageStore;
  deleteRepository(name: string, withImages: boolean): Promise<void>;
  login(): Promise<Login>;
}
