/** What the repository target needs of ECR Public. */

export type Tags = Readonly<Record<string, string>>;

export interface Repository {
  readonly name: string;
  readonly arn: string;
  readonly uri: string;
  readonly createdAt: number;
}

/** What is not set is empty. */
export interface Gallery {
  readonly description: string;
  readonly about: string;
  readonly usage: string;
  readonly architectures: readonly string[];
  readonly operatingSystems: readonly string[];
}

export interface ShownGallery extends Gallery {
  readonly logoUrl?: string;
}

export const EMPTY_GALLERY: Gallery = {
  description: '',
  about: '',
  usage: '',
  architectures: [],
  operatingSystems: [],
};

/** AWS has answered no, and would again. `code` is the name of its exception. */
export class RegistryRefusal extends Error {
  override readonly name = 'RegistryRefusal';
  readonly code: string;

  constructor(code: string, message: string, cause?: unknown) {
    super(message, { cause });
    this.code = code;
  }
}

/** Every write may be repeated. */
export interface RepositoryApi {
  find(name: string): Promise<Repository | undefined>;
  /** False if it was there already. */
  create(name: string, tags: Tags): Promise<boolean>;
  gallery(name: string): Promise<ShownGallery>;
  /** The logo is in base64, and an empty one removes it. */
  putGallery(name: string, gallery: Gallery, logo?: string): Promise<ShownGallery>;
  policy(name: string): Promise<object | undefined>;
  setPolicy(name: string, policy: object): Promise<void>;
  deletePolicy(name: string): Promise<void>;
  tags(arn: string): Promise<Tags>;
  tag(arn: string, tags: Tags): Promise<void>;
  untag(arn: string, keys: readonly string[]): Promise<void>;
  displayName(): Promise<string>;
  putDisplayName(displayName: string): Promise<void>;
  isVerified(): Promise<boolean>;
}
