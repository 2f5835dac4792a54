import type { Attempt, PublicationError } from '../../pipeline/target.ts';
import { type Association, isInvited, isMember, RamRefusal, type Share } from './api.ts';
import { InvitationLog } from './invitations.ts';
import type { MemberChange } from './requests.ts';
import { type Finding, type SharePorts, TIME_TO_SHOW, type Work } from './work.ts';

const NAMES_SHOWN = 5;

/** Adds or removes resources or principals, and follows each association to its end. */
export class MemberWork implements Work {
  private readonly ports: SharePorts;
  private readonly share: Share;
  private readonly change: MemberChange;
  private readonly attempt: Attempt;
  private readonly log: InvitationLog;

  constructor(ports: SharePorts, share: Share, change: MemberChange, attempt: Attempt) {
    this.ports = ports;
    this.share = share;
    this.change = change;
    this.attempt = attempt;
    this.log = new InvitationLog(ports.notes, share.arn);
  }

  async perform(): Promise<boolean> {
    const { ram } = this.ports;
    const { action, side, members } = this.change;
    const { token } = this.attempt;
    if (action === 'await-answers') return true;
    if (action === 'remove') {
      await this.log.forget(this.invitees(members));
      return ram.disassociate(this.share.arn, side, members, token);
    }
    // Counted before the call, whose reply may be lost.
    await this.log.count(this.invitees(members), token);
    try {
      return await ram.associate(this.share.arn, side, members, token);
    } catch (error) {
      if (error instanceof RamRefusal) await this.log.discount(this.invitees(members), token);
      throw error;
    }
  }

  async inspect(): Promise<Finding> {
    const { action, side, members } = this.change;
    const all = await this.ports.ram.associations(side, this.share.arn);
    // A member that was removed and added again may have several rows, of which the latest counts.
    const latest = new Map(all.sort((a, b) => a.updatedAt - b.updatedAt).map((row) => [row.member, row]));
    const rows = members.flatMap((member) => latest.get(member) ?? []);
    if (action === 'remove') return this.removal(rows);
    const settled = rows.filter(({ status }) => status === 'ASSOCIATED' || status === 'FAILED');
    const finding = action === 'add' ? this.addition(rows) : this.answers(rows);
    if (finding !== 'no-trace') {
      await this.log.forget(
        this.invitees(settled.filter((row) => this.isCurrent(row)).map(({ member }) => member)),
      );
    }
    return finding;
  }

  private removal(rows: readonly Association[]): Finding {
    if (rows.some(isMember)) return 'no-trace';
    const leaving = rows.filter(({ status }) => status === 'DISASSOCIATING');
    if (leaving.length > 0) return { waitingOn: `RAM, to remove ${named(leaving)}.` };
    return outcome(rows.filter(({ status }) => status === 'FAILED').map((row) => this.errorOf(row)));
  }

  /** An invitation is left to the last step, so that one slow partner holds up nobody else. */
  private addition(rows: readonly Association[]): Finding {
    const current = rows.filter((row) => this.isCurrent(row));
    if (current.length < this.change.members.length) return 'no-trace';
    const mayInvite = this.share.allowExternalPrincipals;
    const joining = current.filter((row) => isUnderWay(row) && !(mayInvite && isInvited(row)));
    if (joining.length > 0) return { waitingOn: `RAM, to add ${named(joining)}.` };
    const isAnswer = ({ isExternal, status }: Association): boolean =>
      mayInvite && isExternal && status !== 'FAILED';
    const refused = current.filter((row) => row.status !== 'ASSOCIATED' && !isAnswer(row));
    return outcome(refused.map((row) => this.errorOf(row)));
  }

  private answers(rows: readonly Association[]): Finding {
    const pending = rows.filter(isUnderWay);
    if (pending.length > 0) return { waitingOn: `${named(pending)}, to accept the invitation.` };
    return outcome(
      this.change.members.flatMap((member) => {
        const row = rows.find((each) => each.member === member);
        if (row?.status === 'ASSOCIATED') return [];
        if (row && !row.status.startsWith('DISASSOCIAT')) return [this.errorOf(row)];
        const message = `${member} rejected its invitation or let it lapse. To invite it again, raise maxInvitations.`;
        return [{ code: 'invitation_not_accepted', path: 'principals', message }];
      }),
    );
  }

  /** The row of an earlier failure or removal lingers, and says nothing of this attempt until RAM has had time. */
  private isCurrent(row: Association): boolean {
    const { startedAt, handle } = this.attempt;
    if (isMember(row) || row.updatedAt >= startedAt || this.change.action === 'await-answers') return true;
    return handle !== undefined && this.ports.clock.now() - startedAt >= TIME_TO_SHOW;
  }

  private errorOf({ member, status, statusMessage }: Association): PublicationError {
    const { side } = this.change;
    const hint =
      side === 'principals' && !this.share.allowExternalPrincipals
        ? ' If it is outside your organization, set allowExternalPrincipals: true.'
        : '';
    const message = `${member} is ${status}. ${statusMessage ?? 'RAM gives no reason.'}${hint}`;
    return { code: 'association_failed', path: side, message };
  }

  private invitees(members: readonly string[]): readonly string[] {
    return this.change.side === 'principals' && this.share.allowExternalPrincipals ? members : [];
  }
}

function isUnderWay({ status }: Association): boolean {
  return status === 'ASSOCIATING' || status === 'RESTORING';
}

function outcome(errors: readonly PublicationError[]): Finding {
  return errors.length > 0 ? { errors } : 'done';
}

function named(rows: readonly Association[]): string {
  const names = rows.slice(0, NAMES_SHOWN).map(({ member }) => member);
  return names.join(', ') + (rows.length > NAMES_SHOWN ? ` and ${rows.length - NAMES_SHOWN} more` : '');
}
