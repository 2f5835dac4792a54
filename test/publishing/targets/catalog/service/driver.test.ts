import { describe, expect, it } from 'vitest';
import { DAY } from '../../../../../shared/base/time.ts';
import { changeSetDriver } from '../../../../../shared/publishing/targets/catalog/service/driver.ts';
import { changeSetMarks } from '../../../../../shared/publishing/targets/catalog/service/events.ts';
import { NOW, refusing, scripted } from './scripted.ts';

const token = '0123456789abcdef0123';
const fresh = { publicationId: 'pub-1', token, startedAt: NOW, entities: [] };
const started = { ...fresh, handle: 'set1' };
const change = (Identifier, ChangeType = 'UpdateInformation') => ({
  ChangeType,
  Entity: { Type: 'SaaSProduct@1.0', Identifier },
});
const requestFor = (...ids) => ({ Catalog: 'AWSMarketplace', ChangeSet: ids.map((id) => change(id)) });
const request = requestFor('prod-1');
const set = (Status, more) => ({
  Status,
  ChangeSet: [change('prod-1@3')],
  EndTime: '2026-12-18T09:00:00Z',
  ...more,
});

function drive(answers) {
  const { api, inputs } = scripted(answers);
  return { ...changeSetDriver(api), inputs };
}

describe('starting', () => {
  const accepting = { StartChangeSet: { ChangeSetId: 'set1' }, DescribeChangeSet: set('PREPARING') };

  it.each([
    [undefined, 'pub-1'],
    ['Release 1.2', 'Release 1.2'],
    ['two\nlines', 'two lines'],
    ['n'.repeat(100), 'n'.repeat(79)],
  ])('puts the token after the name %j, where an event gives it back', async (ChangeSetName, kept) => {
    const driver = drive(accepting);
    await driver.submit({ ...request, ChangeSetName, ClientRequestToken: 'mine' }, fresh);
    const [sent] = driver.inputs('StartChangeSet');
    expect(sent).toMatchObject({ ChangeSetName: `${kept} ${token}`, ClientRequestToken: token });
    const detail = { ChangeSetId: 'set1', ChangeSetName: sent.ChangeSetName };
    expect(
      changeSetMarks({ source: 'aws.marketplacecatalog', 'detail-type': 'Change Set Failed', detail }),
    ).toEqual(['set1', token]);
  });

  it('keeps the id when the first look at the set fails', async () => {
    const driver = drive({ ...accepting, DescribeChangeSet: refusing('ThrottlingException') });
    expect(await driver.submit(request, fresh)).toMatchObject({ state: 'running', handle: 'set1' });
  });

  it.each(['ThrottlingException', 'InternalServiceException', 'TimeoutError'])(
    'leaves %s to be tried again',
    async (name) => {
      await expect(drive({ StartChangeSet: refusing(name) }).submit(request, fresh)).rejects.toMatchObject({
        name,
      });
    },
  );

  it.each([
    ['AccessDeniedException', 'access_denied', 'publishing.catalog'],
    ['ValidationException', 'invalid_change_set', 'Mend the document'],
    ['ResourceNotFoundException', 'entity_not_found', 'Identifier'],
  ])('fails on %s with the reason and a mend', async (name, code, mend) => {
    const progress = await drive({ StartChangeSet: refusing(name, 'Because') }).submit(request, fresh);
    expect(progress).toEqual({
      state: 'failed',
      errors: [{ code, message: expect.stringMatching(`Because\\. .*${mend}`) }],
    });
  });

  it.each([
    ['prod-1@3', 'stale_revision'],
    ['prod-1@4', 'invalid_change_set'],
  ])('tells a stale revision from other invalid requests: %s', async (id, code) => {
    const driver = drive({
      StartChangeSet: refusing('ValidationException'),
      DescribeEntity: { EntityIdentifier: 'prod-1@4' },
    });
    expect((await driver.submit(requestFor(id), fresh)).errors).toMatchObject([{ code }]);
  });

  it('waits for the set that holds the lock, asking for at most 10 entities at a time', async () => {
    const ids = Array.from({ length: 12 }, (_, n) => `prod-${n}`);
    const blocker = { ChangeSetId: 'portal1', ChangeSetName: 'By hand', EntityIdList: ['prod-11'] };
    const driver = drive({
      StartChangeSet: refusing('ResourceInUseException'),
      ListChangeSets: ({ FilterList }) => ({
        ChangeSetSummaryList: FilterList[0].ValueList.includes('prod-11') ? [blocker] : [],
      }),
    });
    expect(
      await driver.submit(requestFor(...ids.map((id) => `${id}@2`), '$New.Entity.Identifier'), fresh),
    ).toEqual({
      state: 'blocked',
      waitingOn: 'Change set portal1 (By hand), which locks prod-11.',
      resumeOn: ['portal1'],
    });
    expect(driver.inputs('ListChangeSets').map(({ FilterList }) => FilterList[0].ValueList)).toEqual([
      ids.slice(0, 10),
      ids.slice(10),
    ]);
  });

  it.each(['ResourceInUseException', 'ServiceQuotaExceededException'])(
    'waits out %s with no set to name',
    async (name) => {
      const driver = drive({ StartChangeSet: refusing(name, 'Busy'), ListChangeSets: {} });
      expect(await driver.submit(request, fresh)).toEqual({
        state: 'blocked',
        waitingOn: expect.stringContaining('Busy'),
      });
    },
  );
});

describe('observing', () => {
  it('finds a set by its name, past an empty page', async () => {
    const driver = drive({
      ListChangeSets: ({ NextToken, FilterList: [{ ValueList }] }) =>
        NextToken
          ? { ChangeSetSummaryList: [{ ChangeSetId: 'set1', ChangeSetName: ValueList[0] }] }
          : { NextToken: 'more' },
      DescribeChangeSet: set('APPLYING'),
    });
    expect(await driver.observe(request, fresh)).toMatchObject({ state: 'running', handle: 'set1' });
    expect(await drive({ ListChangeSets: {} }).observe(request, fresh)).toBe('absent');
  });

  it('never calls a set absent once it has an id', async () => {
    const driver = drive({ DescribeChangeSet: refusing('ResourceNotFoundException') });
    expect(await driver.observe(request, started)).toMatchObject({ state: 'running' });
    const late = await driver.observe(request, { ...started, startedAt: NOW - 61 * DAY });
    expect(late).toEqual({
      state: 'failed',
      handle: 'set1',
      errors: [expect.objectContaining({ code: 'outcome_unknown' })],
    });
  });

  it.each([
    ['PENDING_SOMETHING', 'UpdateInformation', /^Change set set1, which is PENDING_SOMETHING\.$/],
    ['PREPARING', 'UpdateVisibility', /People at AWS review/],
  ])('keeps waiting in %s on %s', async (status, type, text) => {
    const driver = drive({ DescribeChangeSet: set(status, { ChangeSet: [change('prod-1', type)] }) });
    expect(await driver.observe(request, started)).toEqual({
      state: 'running',
      handle: 'set1',
      waitingOn: expect.stringMatching(text),
    });
  });

  it.each([
    ['CLIENT_ERROR', false],
    ['SERVER_FAULT', true],
    ['SOMETHING_NEW', false],
  ])('gives every error of a %s', async (FailureCode, retry) => {
    const failing = (...codes) => ({
      ...change('prod-1'),
      ErrorDetailList: codes.map((ErrorCode) => ({ ErrorCode, ErrorMessage: 'm' })),
    });
    const ChangeSet = [failing('A', 'B'), failing(), failing('C')];
    const driver = drive({
      DescribeChangeSet: set('FAILED', { FailureCode, FailureDescription: 'Whole', ChangeSet }),
    });
    expect(await driver.observe(request, started)).toMatchObject({
      state: 'failed',
      retry,
      errors: [
        { code: 'A', path: 'ChangeSet[0] (UpdateInformation)' },
        { code: 'B' },
        { code: 'C', path: 'ChangeSet[2] (UpdateInformation)' },
        { code: FailureCode, message: 'Whole' },
      ],
    });
  });

  it('keeps validated apart from succeeded, even when AWS leaves the intent out', async () => {
    const progress = await drive({ DescribeChangeSet: set('SUCCEEDED') }).observe(
      { ...request, Intent: 'VALIDATE' },
      started,
    );
    expect(progress.state).toBe('validated');
  });

  it.each([
    ['the revision that it found', 'prod-1@3', 4, undefined, '4'],
    ['the revision that it left, before a later edit', 'prod-1@2', 4, 'APPLY', '3'],
    ['a revision that a later edit has passed', 'prod-1', 5, 'APPLY', '3'],
    ['the revision that it found, before a mere validation', 'prod-1', 4, 'VALIDATE', '4'],
  ])(
    'never takes a later revision for its own when the set shows %s',
    async (_, id, latest, Intent, revision) => {
      const driver = drive({
        DescribeChangeSet: ({ ChangeSetId }) => set('SUCCEEDED', ChangeSetId === 'later' && { Intent }),
        DescribeEntity: { EntityIdentifier: `prod-1@${latest}` },
        ListChangeSets: {
          ChangeSetSummaryList: Intent ? [{ ChangeSetId: 'later', EndTime: '2026-12-18T09:30:00Z' }] : [],
        },
      });
      expect((await driver.observe(requestFor(id), started)).entities).toEqual([
        { type: 'SaaSProduct@1.0', id: 'prod-1', revision },
      ]);
    },
  );
});

it.each([
  ['PREPARING', {}, true],
  ['PREPARING', refusing('ResourceInUseException'), false],
  ['APPLYING', undefined, false],
  ['CANCELLED', undefined, true],
])('cancels only while AWS is preparing: %s, case %#', async (status, CancelChangeSet, isStopping) => {
  expect(await drive({ DescribeChangeSet: set(status), CancelChangeSet }).cancel(request, started)).toBe(
    isStopping,
  );
});
