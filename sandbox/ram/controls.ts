/** What a tester can do to RAM from outside, mostly as the other account. */
import * as z from 'zod/mini';
import { parseControlBody } from '../marketplace/control-input.ts';
import { type Control, HttpError } from '../service.ts';
import { invitationOut } from './invitations.ts';
import { answer, catchUp, invite, pending } from './progress.ts';
import { newShare } from './shares.ts';
import { type Context, REGION } from './state.ts';

const ACCOUNT = 'must be a string of 12 digits';
const account = z.string(ACCOUNT).check(z.regex(/^\d{12}$/, ACCOUNT));
const accounts = z.array(account, 'must be a list of accounts');
const amount = z.number('must be a number').check(z.gte(0, 'must not be negative'));
const count = z.int('must be a whole number').check(z.gte(0, 'must not be negative'));
const flag = z.boolean('must be true or false');

const settingsSchema = z.partial(
  z.strictObject({
    associatingSeconds: amount,
    invitationHours: amount,
    tokenSeconds: amount,
    pageSize: count.check(z.gte(1, 'must be at least 1')),
    emptyPages: flag,
    organization: accounts,
    accepting: accounts,
  }),
);
const failuresSchema = z.partial(z.strictObject({ associations: count, returnValues: count }));
const answerSchema = z.strictObject({ principal: z.string('must be a principal'), accept: flag });
const offerSchema = z.partial(
  z.strictObject({
    from: account,
    name: z.string('must be text'),
    resources: z.array(z.string('must be an ARN'), 'must be a list of ARNs'),
  }),
);

export function ramControls(context: Context): Control[] {
  const route = (method: Control['method'], name: string, handle: (body: unknown) => unknown): Control => ({
    method,
    path: `/sandbox/ram/${name}`,
    handle({ body }): unknown {
      catchUp(context);
      return structuredClone(handle(body));
    },
  });
  return [
    route('POST', 'settings', (body) =>
      Object.assign(context.settings, parseControlBody(settingsSchema, body)),
    ),
    route('POST', 'failures', (body) =>
      Object.assign(context.failures, parseControlBody(failuresSchema, body)),
    ),
    route('POST', 'answers', (body) => answerAs(context, parseControlBody(answerSchema, body))),
    route('POST', 'invitations', (body) => inviteSeller(context, parseControlBody(offerSchema, body))),
    route('GET', 'invitations', () => ({ items: context.invitations })),
    route('GET', 'shares', () => ({ items: context.shares })),
  ];
}

function answerAs(context: Context, { principal, accept }: z.infer<typeof answerSchema>): object {
  const items = pending(context).filter((invitation) => invitation.principal === principal);
  if (items.length === 0) {
    throw new HttpError(404, 'invitation_not_found', `${principal} has no pending invitation.`);
  }
  for (const invitation of items) answer(context, invitation, accept ? 'ACCEPTED' : 'REJECTED');
  return { items };
}

function inviteSeller(context: Context, offer: z.infer<typeof offerSchema>): object {
  const { from = '777788889999', name = 'From a partner' } = offer;
  const sample = `arn:aws:aws-marketplace:${REGION}:${from}:AWSMarketplace/AmiProduct/prod-examplepartner`;
  const { accountId } = context.world;
  const updatedAt = context.world.now();
  const share = newShare(context, from, name);
  for (const entity of offer.resources ?? [sample]) {
    share.associations.push({ type: 'RESOURCE', entity, status: 'ASSOCIATED', external: false, updatedAt });
  }
  share.associations.push({
    type: 'PRINCIPAL',
    entity: accountId,
    status: 'ASSOCIATING',
    external: true,
    updatedAt,
  });
  context.shares.push(share);
  return invitationOut(context, invite(context, share, accountId, updatedAt));
}
