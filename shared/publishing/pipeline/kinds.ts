import { nearest, quoted } from '../../base/input/schema.ts';
import { type Circumstances, type DocumentKind, isTooDeep, MAX_DEPTH, type Problem } from './document.ts';

export function kindOf(kinds: readonly DocumentKind[], document: unknown): DocumentKind | undefined {
  const given = (document as { kind?: unknown } | null)?.kind ?? undefined;
  return kinds.find(({ name, isDefault }) => (given === undefined ? isDefault : name === given));
}

export function validateDocument(
  kinds: readonly DocumentKind[],
  document: unknown,
  circumstances: Omit<Circumstances, 'settings'>,
): Problem[] {
  if (isTooDeep(document)) {
    return [
      { severity: 'error', path: [], message: `The document is nested more than ${MAX_DEPTH} levels deep.` },
    ];
  }
  const kind = kindOf(kinds, document);
  const settings = kind && circumstances.config?.publishing?.[kind.setting];
  if (kind) return kind.validate(document, { ...circumstances, settings });
  const given = (document as { kind: unknown }).kind;
  const guess = nearest(
    String(given),
    kinds.filter(({ isDefault }) => !isDefault).map(({ name }) => name),
  );
  return [
    {
      severity: 'error',
      path: ['kind'],
      message: `${quoted(given)} is not a known kind. Did you mean "${guess}"?`,
    },
  ];
}
