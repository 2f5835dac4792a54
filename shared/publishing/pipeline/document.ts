export type Path = readonly (string | number)[];

export interface Problem {
  /** A warning is only doubtful, and stops nothing. */
  readonly severity: 'error' | 'warning';
  /** From the top of the document. */
  readonly path: Path;
  /** What is wrong, and the mend. */
  readonly message: string;
}

/** What publishing reads of the configuration. */
export interface PublishingConfig {
  /** The metered products, with which a document must agree. */
  readonly products: readonly {
    readonly name: string;
    readonly productCode: string;
    readonly productId?: string;
    readonly dimensions: Readonly<Record<string, { readonly overageOf?: string }>>;
  }[];
  /** Each target's own settings, by its key. */
  readonly publishing?: Readonly<Record<string, unknown>>;
}

export interface Circumstances<Settings = unknown> {
  readonly now: number;
  /** Where one is at hand. */
  readonly config?: PublishingConfig;
  /** Those of the document's own target, if it is turned on in that configuration. */
  readonly settings?: Settings;
  /** Set when a plan follows, so that nothing need be guessed about the live state. */
  readonly isBeforePlan?: boolean;
}

/** A top-level key whose value may be `{ file: PATH }`, which the CLI reads before anything else sees it. */
export interface FileField {
  readonly key: string;
  /** The value becomes the text itself, or `{ base64 }`. */
  readonly as: 'text' | 'base64';
  /** So that a slip in a path cannot publish a key or a file of settings. */
  readonly extensions: readonly string[];
}

/** What can be said of one kind of document without a network. */
export interface DocumentKind<Settings = unknown> {
  /** The document's `kind`. */
  readonly name: string;
  /** Whether a document without a `kind` is of this one. */
  readonly isDefault?: boolean;
  /** The key under `publishing` in the configuration that turns it on. */
  readonly setting: string;
  readonly files?: readonly FileField[];
  /** Every problem, whatever the input. It never throws. */
  validate(document: unknown, circumstances: Circumstances<Settings>): Problem[];
  /** Names for what a valid document changes. Publications that share one run one after another. */
  entitiesOf(document: unknown): string[];
  /**
   * Set by a kind whose documents come in thousands. Two that share an entity must give the same group, such as
   * their SKU.
   */
  bulkGroupOf?(document: unknown): string;
  /** An idempotency token in the document itself, which stands in for a missing publication id. */
  tokenOf?(document: unknown): string | undefined;
}

export function hasErrors(problems: readonly Problem[]): boolean {
  return problems.some(({ severity }) => severity === 'error');
}

/** Such as `ChangeSet[0].Entity.Type`. */
export function pathText(path: Path): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : `${index ? '.' : ''}${step}`))
    .join('');
}

/** Deeper than any real document, and shallow enough for code that recurses. */
export const MAX_DEPTH = 40;

export function isTooDeep(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}
