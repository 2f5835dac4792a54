import { expect, it } from 'vitest';
import { listPublications } from '../../../../../shared/publishing/pipeline/view.ts';
import { changeSetTarget } from '../../../../../shared/publishing/targets/catalog/change-set/target.ts';
import { DOCUMENT_KINDS } from '../../../../../shared/runtime/config/targets.ts';
import {
  handlePublishMessage,
  handleStatusMessage,
} from '../../../../../shared/runtime/publishing/messages.ts';
import { Backend } from '../../../../support/backend.ts';
import { connectionReset } from '../../../../support/memory-aws.ts';
import { scripted } from './scripted.ts';

const document = {
  Catalog: 'AWSMarketplace',
  ChangeSet: [
    {
      ChangeType: 'UpdateInformation',
      Entity: { Type: 'SaaSProduct@1.0', Identifier: 'prod-1' },
      DetailsDocument: { ProductTitle: 'Acme' },
    },
  ],
};

function open(answers = {}) {
  const backend = new Backend();
  const { api, inputs } = scripted(answers);
  const nudged = [];
  const extra = {
    kinds: DOCUMENT_KINDS,
    targets: { ChangeSet: changeSetTarget(api) },
    nudges: { send: async (messages) => nudged.push(...messages) },
  };
  const run = (work) => backend.run((ports, timeLeft) => work({ ...ports, ...extra }, timeLeft));
  return {
    nudged,
    inputs,
    publish: (body, messageId = 'message-1') => run((ports) => handlePublishMessage(ports, body, messageId)),
    status: (body) => run((ports, timeLeft) => handleStatusMessage(ports, body, timeLeft)),
    list: async () => (await run((ports) => listPublications(ports, { limit: 100 }))).items,
  };
}

it('stores a bare document once under its message id, a request under its own, and an invalid one as failed', async () => {
  const { publish, list } = open();
  await publish(document);
  await publish(document);
  await publish({ id: 'mine', document }, 'message-2');
  await publish({ ChangeSet: [] }, 'message-3');
  const statuses = (await list()).map(({ id, status }) => `${id} ${status}`);
  expect(statuses.sort()).toEqual(['message-1 queued', 'message-3 failed', 'mine queued']);
});

it.each([
  [null, 'document must be'],
  [{ document, alow: [] }, 'Did you mean "allow"?'],
])('fails a message that cannot become a publication, so that it is kept: %#', async (body, reason) => {
  await expect(open().publish(body)).rejects.toThrow(reason);
});

it('finishes a publication whose start lost its reply, on the event alone', async () => {
  const sets = [];
  const { publish, status, list, nudged, inputs } = open({
    StartChangeSet({ ChangeSetName }) {
      sets.push({ ChangeSetId: 'set1', ChangeSetName, Status: 'SUCCEEDED' });
      throw connectionReset();
    },
    ListChangeSets: { ChangeSetSummaryList: sets },
    DescribeChangeSet: () => sets[0],
  });
  await publish(document);
  await status(nudged[0]);
  const event = { source: 'aws.marketplacecatalog', 'detail-type': 'Change Set Succeeded', detail: sets[0] };
  const others = [
    null,
    { ...event, 'detail-type': 'Products Security Report Created' },
    { ...event, detail: { ChangeSetId: 'portal' } },
  ];
  for (const other of others) await status(other);
  expect(await list()).toMatchObject([{ status: 'queued' }]);

  await status(event);
  await status(event);
  expect(await list()).toMatchObject([{ status: 'succeeded', steps: [{ handle: 'set1' }] }]);
  expect(inputs('StartChangeSet')).toHaveLength(1);
});
