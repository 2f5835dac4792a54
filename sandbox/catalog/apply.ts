/** Runs changes on copies of their entities, so that a set takes effect whole or not at all. */
import { isDeepStrictEqual } from 'node:util';
import { effectOf, isModelled } from './effects/index.ts';
import { type Step, setHas } from './effects/step.ts';
import { doc, stringsIn } from './json.ts';
import type { Change, Context, Entity } from './state.ts';
import { withTags } from './tags.ts';

const CONTROL_CHARACTER = /(?![\t\n])\p{Cc}/u;
/** Each has a code of its own for a misplaced trademark symbol. */
const VERSION_TEXTS = ['VersionTitle', 'ReleaseNotes', 'UsageInstructions'];

/** Gives the entities as they would be, and leaves its errors on each change. */
export function applyChanges(context: Context, changes: Change[], now: number): Entity[] {
  const drafts = new Map<string, Entity>();
  const checks: (() => void)[] = [];
  const edit = (id: string, type: string): Entity => {
    const stored = context.entities.get(id);
    const draft = drafts.get(id) ?? {
      ...structuredClone(stored ?? { id, type, owner: context.world.accountId, document: {}, tags: [] }),
      revision: (stored?.revision ?? 0) + 1,
      modifiedAt: now,
    };
    drafts.set(id, draft);
    return draft;
  };

  for (const change of changes.toSorted((a, b) => Number(b.creates) - Number(a.creates))) {
    const entity = edit(change.entityId, change.entityType);
    const input = structuredClone(change.details);
    entity.tags = withTags(entity.tags, change.tags);
    run(change, {
      context,
      now,
      changes,
      entity,
      input,
      details: doc(input),
      edit,
      find: (id) => drafts.get(id) ?? context.entities.get(id),
      refuse: (ErrorCode, ErrorMessage) => void change.errors.push({ ErrorCode, ErrorMessage }),
      atTheEnd: (check) => void checks.push(check),
    });
  }
  for (const check of checks) check();
  return [...drafts.values()];
}

function run(change: Change, step: Step): void {
  const effect = effectOf(change.entityType, change.changeType);
  if (!effect) {
    if (!isModelled(change.entityType)) Object.assign(step.entity.document, step.details);
    return;
  }
  for (const [key, value] of stringsIn(step.input)) {
    const field = /^\d*$/.test(key) ? 'INPUT' : key.replace(/\B(?=[A-Z])/g, '_').toUpperCase();
    if (value.includes(' ™')) {
      const code = VERSION_TEXTS.includes(key) ? `INVALID_${field}` : 'INVALID_INPUT';
      step.refuse(code, `Remove the space before the trademark symbol in ${key}.`);
    }
    const character = CONTROL_CHARACTER.exec(value)?.[0];
    if (!character) continue;
    step.refuse(
      `INVALID_${field}`,
      `Remove unsupported characters [${JSON.stringify(character).slice(1, -1)}].`,
    );
  }
  const before = structuredClone(step.entity.document);
  const outcome = effect(step);
  const updates = change.changeType.startsWith('Update') && change.revision !== undefined;
  const unchanged =
    outcome === undefined ? isDeepStrictEqual(before, step.entity.document) : !outcome.changed;
  // AWS asks for the pricing with every hourly instance type, even one that has its price already.
  const isAskedFor =
    change.changeType === 'UpdatePricingTerms' && setHas(step, 'AddInstanceTypes', before.ProductId);
  if (updates && unchanged && !isAskedFor && change.errors.length === 0) {
    step.refuse('MISSING_UPDATES', 'Nothing to update. Provide updated information.');
  }
}
