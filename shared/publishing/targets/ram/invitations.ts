import { distinct } from '../../../base/collections.ts';
import type { Notes } from '../../pipeline/target.ts';

/** For each principal, the attempts that invited it since it last accepted. */
export type Unanswered = Readonly<Record<string, readonly string[] | undefined>>;

/** RAM forgets an invitation that has lapsed, so without this count every apply would send another. */
export class InvitationLog {
  private readonly notes: Notes;
  private readonly key: string;

  constructor(notes: Notes, shareArn: string) {
    this.notes = notes;
    this.key = `invitations:${shareArn}`;
  }

  async unanswered(): Promise<Unanswered> {
    return (await this.notes.get<Unanswered>(this.key)) ?? {};
  }

  /** A repeat with the same token counts once. */
  count(principals: readonly string[], token: string): Promise<void> {
    return this.change(principals, (tokens) => distinct([...tokens, token]));
  }

  /** For an attempt that invited nobody after all. */
  discount(principals: readonly string[], token: string): Promise<void> {
    return this.change(principals, (tokens) => tokens.filter((other) => other !== token));
  }

  forget(principals: readonly string[]): Promise<void> {
    return this.change(principals, () => []);
  }

  private async change(
    principals: readonly string[],
    update: (tokens: readonly string[]) => readonly string[],
  ): Promise<void> {
    if (principals.length === 0) return;
    const before = await this.unanswered();
    const after = { ...before };
    for (const principal of principals) after[principal] = update(before[principal] ?? []);
    const kept = Object.fromEntries(Object.entries(after).filter(([, tokens]) => tokens?.length));
    if (JSON.stringify(kept) !== JSON.stringify(before)) await this.notes.set(this.key, kept);
  }
}
