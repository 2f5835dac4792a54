import { digest } from '../../../base/digest.ts';
import { nearest, quoted } from '../../../base/input/schema.ts';
import type { Path } from '../../pipeline/document.ts';
import type { Permission, RamReads } from './api.ts';
import type { Draft } from './draft.ts';
import { isOwnedBy } from './live.ts';
import type { PermissionEntry } from './schema.ts';
import { grantIn, sameGrant, templateOf } from './template.ts';

const MAX_VERSIONS = 5;

/** A permission as it will be once the steps before have run. */
type Chosen = Pick<Permission, 'name' | 'resourceType' | 'version'>;

export class PermissionPlanner {
  private readonly ram: RamReads;
  private readonly draft: Draft;
  private readonly known: readonly Permission[];

  constructor(ram: RamReads, draft: Draft, known: readonly Permission[]) {
    this.ram = ram;
    this.draft = draft;
    this.known = known;
  }

  /** Plans the document's own permissions, and gives the permission of each resource type. */
  async define(): Promise<Map<string, Chosen>> {
    const byType = new Map<string, Chosen>();
    for (const [index, entry] of this.draft.wanted.permissions.entries()) {
      const path = ['permissions', index];
      const chosen = await this.choose(entry, path);
      if (!chosen) continue;
      const rival = byType.get(chosen.resourceType);
      if (!rival) byType.set(chosen.resourceType, chosen);
      else
        this.draft.error(
          path,
          `${rival.name} is for ${rival.resourceType} too. A share takes one permission for each type. Remove one.`,
        );
    }
    return byType;
  }

  async attach(byType: ReadonlyMap<string, Chosen>): Promise<void> {
    const { live } = this.draft;
    for (const chosen of byType.values()) {
      const attached = live?.permissions.find(({ resourceType }) => resourceType === chosen.resourceType);
      if (attached && label(attached) === label(chosen)) continue;
      this.draft.differ(`permissions.${chosen.resourceType}`, attached && label(attached), label(chosen));
      this.draft.step(`Attach ${label(chosen)}`, { action: 'attach', permission: chosen.name });
    }
    const dropped = live?.permissions.filter((each) => !each.isTypeDefault && !byType.has(each.resourceType));
    if (!live || !dropped?.length) return;
    const staying = (await this.ram.resources('SELF', live.arn)).filter(({ arn }) =>
      this.draft.wanted.resources.includes(arn),
    );
    for (const permission of dropped) {
      this.drop(
        permission,
        staying.some(({ type }) => type === permission.resourceType),
      );
    }
  }

  /** Deletes the permissions that this document once defined, except those `kept`. */
  async prune(kept: readonly PermissionEntry[]): Promise<void> {
    const { wanted, live } = this.draft;
    for (const { name, arn } of this.known.filter((each) => isOwnedBy(each, wanted.name))) {
      if (kept.some((entry) => entry.name === name)) continue;
      const other = (await this.ram.uses(arn)).find(({ shareArn }) => shareArn !== live?.arn);
      if (other) {
        this.draft.warn(['permissions'], `${name} is kept, because ${other.shareArn} uses it.`);
        continue;
      }
      this.draft.differ(`permissions.${name}`, grantIn(await this.ram.template(arn)), undefined);
      this.draft.deletion(`Delete the permission ${name}`, { action: 'delete-permission', permission: name });
    }
  }

  /** A type that still has resources cannot be left without a permission. */
  private drop(permission: Permission, isNeeded: boolean): void {
    const { name, resourceType } = permission;
    const fallback = this.known.find((each) => each.isTypeDefault && each.resourceType === resourceType);
    if (!isNeeded) {
      this.draft.differ(`permissions.${resourceType}`, label(permission), undefined);
      this.draft.deletion(`Detach ${name}`, { action: 'detach', permission: name });
    } else if (fallback) {
      this.draft.differ(`permissions.${resourceType}`, label(permission), label(fallback));
      this.draft.deletion(`Replace ${name} with RAM's default`, {
        action: 'attach',
        permission: fallback.name,
      });
    } else {
      this.draft.error(
        ['permissions'],
        `${resourceType} has no default permission. Name one, such as ${name}.`,
      );
    }
  }

  private async choose(entry: PermissionEntry, path: Path): Promise<Chosen | undefined> {
    const { name, resourceType, actions, condition } = entry;
    const existing = this.known.find((each) => each.name === name);
    const refuse = (message: string): undefined => void this.draft.error(path, message);
    if (!resourceType) {
      if (existing) return existing;
      const guess = nearest(
        name,
        this.known.map((each) => each.name),
      );
      return refuse(`RAM has no permission ${quoted(name)}.${guess ? ` Did you mean "${guess}"?` : ''}`);
    }
    if (!existing) {
      this.draft.differ(`permissions.${name}`, undefined, { actions, condition });
      const change = { permission: name, resourceType, template: templateOf(entry) };
      this.draft.step(`Create the permission ${name}`, { action: 'create-permission', ...change });
      return { name, resourceType, version: 1 };
    }
    if (!isOwnedBy(existing, this.draft.wanted.name)) {
      return refuse(
        `${name} exists, and this document did not create it. Give just its name, or choose another.`,
      );
    }
    if (existing.resourceType !== resourceType) {
      return refuse(`${name} is for ${existing.resourceType}, which cannot change. Choose another name.`);
    }
    return this.revise(existing, entry, path);
  }

  private async revise(existing: Permission, entry: PermissionEntry, path: Path): Promise<Chosen> {
    const { name, arn } = existing;
    const grant = grantIn(await this.ram.template(arn));
    this.draft.basis[arn] = digest([existing.version], 12);
    if (sameGrant(grant, entry)) return existing;

    const versions = await this.ram.versions(arn);
    if (versions.length >= MAX_VERSIONS) await this.makeRoom(existing, versions, path);
    this.draft.differ(`permissions.${name}`, grant, { actions: entry.actions, condition: entry.condition });
    const change = { permission: name, template: templateOf(entry) };
    this.draft.step(`Create a new version of ${name}`, { action: 'create-version', ...change });
    return { ...existing, version: Math.max(...versions) + 1 };
  }

  private async makeRoom({ name, arn, version }: Permission, versions: number[], path: Path): Promise<void> {
    const used = [version, ...(await this.ram.uses(arn)).map((use) => use.version)];
    const oldest = Math.min(...versions.filter((each) => !used.includes(each)));
    if (oldest === Infinity) {
      this.draft.error(
        path,
        `All ${MAX_VERSIONS} versions of ${name} are in use. Move a share to the newest.`,
      );
      return;
    }
    this.draft.deletion(`Delete the unused version ${oldest} of ${name}, to make room`, {
      action: 'delete-version',
      permission: name,
      version: oldest,
    });
  }
}

function label({ name, version }: Chosen): string {
  return `${name}, version ${version}`;
}
