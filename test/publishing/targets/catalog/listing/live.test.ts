import { describe, expect, test } from 'vitest';
import { ALL, edited, errorsIn, example, outline, Seller, versionLike } from './support.ts';

const [saas, ami, container] = ['saas', 'ami', 'container'].map(example);
const gateway = (more) => ({ kind: 'Listing', type: 'ami', name: 'acme-gateway', ...more });
const offersOf = (seller) =>
  seller.catalog.entities().filter(({ document }) => document.ProductId === seller.productId);
const termTypes = ({ document }) => document.Terms.map(({ Type }) => Type);

describe('a SaaS trial', () => {
  const withTrial = (freeTrial) => ({ ...saas, offer: { ...saas.offer, freeTrial } });

  test('is an offer of its own, which is made, changed and ended', async () => {
    const seller = await Seller.of(withTrial({ duration: 'P14D' }));
    expect(offersOf(seller).map(termTypes)).toEqual([
      ['LegalTerm', 'SupportTerm', 'UsageBasedPricingTerm'],
      ['FreeTrialPricingTerm', 'LegalTerm'],
    ]);
    await seller.expectSettled(await seller.pull());
    await seller.settle(withTrial({ duration: 'P30D' }), ALL);
    expect((await seller.pull()).offer.freeTrial).toMatchObject({ duration: 'P30D', grants: { length: 3 } });
    await seller.settle(withTrial(null), ALL);
    await seller.settle(withTrial({ duration: 'P7D' }), ALL);
    expect(offersOf(seller)).toHaveLength(3);
  });

  test('is not taken for the public offer, though AWS lists it first', async () => {
    const seller = await Seller.of(withTrial({ duration: 'P14D' }));
    const fresh = seller.redeployed();
    fresh.intercept = (name, proceed) => (name === 'ListChangeSets' ? {} : proceed());
    const eula = 'https://example-assets.s3.amazonaws.com/eula.pdf';
    const { steps } = await fresh.plan({ ...saas, offer: { usage: { seats: 0.01 }, eula } });
    expect(steps[0].request.ChangeSet.map(({ Entity }) => Entity.Identifier)).toEqual(
      Array(2).fill(`${seller.offerId}@1`),
    );
  });
});

test('the fulfilment URL goes to the option that buyers use, never to an unavailable one', async () => {
  const seller = await Seller.of(saas);
  const inPortal = (changeType, option) =>
    seller.catalog.editInPortal({
      entity: seller.productId,
      changeType,
      details: { DeliveryOptions: [option] },
    });
  const options = () => seller.products()[0].document.Versions[0].DeliveryOptions;
  inPortal('UpdateDeliveryOptionsVisibility', { Id: options()[0].Id, TargetVisibility: 'Unavailable' });
  expect(errorsIn(await seller.plan(saas))).toEqual(['fulfillmentUrl']);
  inPortal('AddDeliveryOptions', {
    Details: { SaaSUrlDeliveryOptionDetails: { FulfillmentUrl: 'https://example.com/other' } },
  });
  await seller.settle(saas);
  expect(options().map((it) => [it.Visibility, it.FulfillmentUrl])).toEqual([
    ['Unavailable', saas.fulfillmentUrl],
    ['Limited', saas.fulfillmentUrl],
  ]);
});

test('the plan of a part of an existing product does not ask for what a new one needs', async () => {
  const seller = await Seller.of(ami);
  expect((await seller.plan(gateway({ versions: [versionLike(ami, '2')] }))).problems).toEqual([]);
});

test('Metered beside ExternallyMetered is no difference, though AWS hides it', () =>
  Seller.of(edited(saas, (it) => it.dimensions[0].types.push('Metered'))));

test.each([ami, container])('keepVersions waits until the $type product is Public', async (listing) => {
  const seller = await Seller.of(listing);
  const next = { ...listing, versions: ['2', '3'].map((title) => versionLike(listing, title)) };
  await seller.settle(next);
  expect((await seller.plan(next)).problems).toMatchObject([{ severity: 'warning', path: 'keepVersions' }]);
  const marked = { ...listing, versions: [{ title: '2', restricted: true }] };
  expect(errorsIn(await seller.plan(marked))).toEqual(['versions[0].restricted']);
  await seller.apply({ ...next, visibility: 'Public' });
  expect(outline(await seller.plan({ ...next, visibility: 'Public' }))).toEqual(['RestrictDeliveryOptions']);
});

describe('an hourly AMI', () => {
  const withTypes = (listing, types) =>
    edited(listing, (it) => {
      it.instanceTypes.push(...types);
      it.dimensions.push(...types.map((key) => ({ key, types: ['Metered'] })));
      for (const key of types) it.offer.usage[key] = 1;
    });

  test('with more than 200 dimensions is made, pulled whole, and gains another', async () => {
    const seller = await Seller.of(
      withTypes(
        ami,
        Array.from({ length: 250 }, (_, n) => `x${n}.large`),
      ),
    );
    const pulled = await seller.pull();
    expect([pulled.dimensions.length, pulled.leftOut]).toEqual([252, undefined]);
    const next = withTypes(pulled, ['c7i.large']);
    expect(outline(await seller.plan(next))).toEqual(['AddDimensions AddInstanceTypes UpdatePricingTerms']);
    await seller.settle(next, ALL);
  });

  test.each([[{ key: 'm7i.large', types: ['Metered'] }], [undefined]])(
    'retires a type with its dimension in one set, and takes it back (%#)',
    async (kept) => {
      const seller = await Seller.of(ami);
      const fewer = gateway({ instanceTypes: ['m7i.large'], ...(kept && { dimensions: [kept] }) });
      expect(outline(await seller.plan(fewer))).toEqual(['RestrictDimensions RestrictInstanceTypes']);
      await seller.settle(fewer, ALL);
      await seller.expectSettled(await seller.pull());
      await seller.settle(ami, ALL);
    },
  );

  test('is refused a role that the deployment may not pass', async () => {
    const listing = edited(ami, (it) =>
      Object.assign(it.versions[0].delivery[0], { accessRoleArn: 'arn:aws:iam::999999999999:role/Other' }),
    );
    expect(await new Seller().refusals(listing)).toEqual([
      expect.stringMatching(/^versions\[0].delivery\[0].accessRoleArn: .*ingestionRoles/),
    ]);
  });
});

describe('a template', () => {
  const withTemplate = (file, amiId) =>
    gateway({
      versions: [
        {
          title: '3.0',
          releaseNotes: 'Notes.',
          delivery: [
            {
              type: 'cloudformation',
              title: 'Stack',
              shortDescription: 'Short',
              longDescription: 'Long',
              usage: 'Launch it.',
              recommendedInstanceType: 'm7i.large',
              templateUrl: `https://example-assets.s3.amazonaws.com/${file}.yaml`,
              diagramUrl: `https://example-assets.s3.amazonaws.com/${file}.png`,
              sources: [
                { parameter: 'AmiId', amiId, accessRoleArn: ami.versions[0].delivery[0].accessRoleArn },
              ],
            },
          ],
        },
      ],
    });

  test('and its diagram can be replaced, and its AMI cannot', async () => {
    const seller = await Seller.of(ami);
    await seller.settle(withTemplate('first', 'ami-0000000000000031a'));
    const plan = await seller.plan(withTemplate('second', 'ami-0000000000000032a'));
    expect(errorsIn(plan)).toEqual(['versions[0].delivery[0].sources[0].amiId']);
    expect(plan.changes.map(({ path }) => path.split('.').at(-1))).toEqual([
      'templateUrl',
      'diagramUrl',
      'amiId',
    ]);
    const second = withTemplate('second', 'ami-0000000000000031a');
    expect((await seller.settle(second)).steps).toMatchObject([{ summary: 'Update version 3.0' }]);
    await seller.expectSettled(await seller.pull());
    // A new deployment cannot tell what AWS copied, so it asks once.
    await seller.redeployed().settle(second);

    await seller.settle({ ...second, nextVersion: { title: '3.1', amiId: 'ami-0000000000000033a' } });
    expect(seller.products()[0].document.Versions.at(-1).Sources[1].Image).toBe('ami-0000000000000033a');
  });
});

describe('a release from CI', () => {
  const release = (title, amiId, more = {}) => ({ ...ami, nextVersion: { title, amiId }, ...more });
  const amis = (seller) =>
    seller.products()[0].document.Versions.map((it) => `${it.VersionTitle} ${it.Sources[0].Image}`);

  test('takes the rest from the newest version, and changes nothing when it is run again', async () => {
    const seller = await Seller.of(ami);
    await seller.settle(
      gateway({
        versions: [
          edited(versionLike(ami, '1.1'), (it) => Object.assign(it.delivery[0], { usage: 'Newer words.' })),
        ],
      }),
    );
    await seller.settle(release('1.2', 'ami-0000000000000012a'));
    const [, previous, next] = (await seller.pull()).versions;
    expect(next.delivery).toEqual([
      { ...previous.delivery[0], usage: 'Newer words.', amiId: 'ami-0000000000000012a' },
    ]);
    expect(errorsIn(await seller.plan(release('1.2', 'ami-0000000000000013a')))).toEqual([
      'nextVersion.delivery[0].amiId',
    ]);
  });

  test('lands behind another that was planned from the same revision', async () => {
    const seller = await Seller.of({ ...ami, visibility: 'Public' });
    seller.catalog.configure({ preparingSeconds: 3600 });
    for (const title of ['1.1', '1.2']) {
      const document = release(title, `ami-0000000${title.at(-1)}`, { visibility: 'Public' });
      await seller.publish(title, document, { ...ALL, basis: (await seller.plan(document)).basis });
    }
    await seller.advance(70);
    expect([(await seller.outcome('1.1')).status, (await seller.outcome('1.2')).status]).toEqual([
      'succeeded',
      'succeeded',
    ]);
    expect(amis(seller).slice(1)).toEqual(['1.1 ami-00000001', '1.2 ami-00000002']);
  });

  test('still does not overwrite an edit made in the portal after its plan', async () => {
    const seller = await Seller.of(ami);
    const document = release('1.1', 'ami-00000001');
    const { basis } = await seller.plan(document);
    seller.catalog.editInPortal({ entity: seller.productId });
    expect((await seller.apply(document, { basis })).errors).toContainEqual(
      expect.objectContaining({ code: 'changed_since_plan' }),
    );
  });

  test('swaps the image of the same repository in every option', async () => {
    const seller = await Seller.of(container);
    const {
      images: [image],
      chart,
    } = container.versions[0].delivery[1];
    const newer = (uri) => uri.replace('1.0.0', '1.1.0');
    const passing = (values) => ({
      kind: 'Listing',
      type: 'container',
      name: 'acme-agent',
      nextVersion: { title: '1.1.0', ...values },
    });
    expect(errorsIn(await seller.plan(passing({ images: [image.replace('agent', 'other')] })))).toEqual([
      'nextVersion.images',
    ]);
    await seller.settle(passing({ images: [newer(image)], chart: newer(chart) }));
    expect((await seller.pull()).versions[1].delivery).toMatchObject([
      { images: [newer(image)] },
      { images: [newer(image)], chart: newer(chart), namespace: 'acme' },
    ]);
    expect(await seller.refusals({ ...passing({}), rehearse: true })).toEqual([
      expect.stringMatching(/^rehearse: Only ami/),
    ]);
  });

  const lastSent = (seller) =>
    Object.values(seller.started().at(-1).changes[0].details.DeliveryOptions[0].Details)[0];
  const withOption = (listing, fields) =>
    edited(listing, (it) => Object.assign(it.versions[0].delivery[0], fields));

  test('keeps FPGA images, and is refused if the file does not give them', async () => {
    const afiIds = ['afi-0123456789abcdef0'];
    const seller = await Seller.of(
      JSON.parse(JSON.stringify(withOption(ami, { afiIds })).replaceAll('m7i.xlarge', 'f2.6xlarge')),
    );
    const next = (title, fields) =>
      gateway({ versions: withOption(ami, fields).versions, nextVersion: { title, amiId: 'ami-00000001' } });
    expect(await seller.refusals(next('1.1', {}))).toEqual([
      expect.stringMatching(/^nextVersion: .* may have afiIds.* change set/),
    ]);
    await seller.settle(next('1.1', { afiIds }));
    expect(lastSent(seller).AmiSource.AfiIds).toEqual(afiIds);
    expect((await seller.plan(next('1.2', { afiIds }))).problems).toContainEqual(
      expect.objectContaining({ severity: 'warning', message: expect.stringContaining(afiIds[0]) }),
    );
    await seller.settle(next('1.2', { afiIds: [] }));
    expect(lastSent(seller).AmiSource).not.toHaveProperty('AfiIds');
    expect(await new Seller().refusals(withOption(ami, { afiIds }))).toEqual([
      expect.stringMatching(/afiIds: FPGA images need an instance type/),
    ]);
  });

  test("keeps an agent's type and variables, and is refused if the file does not give them", async () => {
    const agent = withOption(container, {
      services: ['Bedrock-AgentCore'],
      agenticType: ['MCP_SERVER'],
      environmentVariables: [{ name: 'PORT', description: 'Where it listens', default: '8080' }],
    });
    const seller = await Seller.of(agent);
    const nextVersion = {
      title: '1.1.0',
      images: [agent.versions[0].delivery[0].images[0].replace('1.0.0', '1.1.0')],
    };
    expect(await seller.refusals({ ...(await seller.pull()), nextVersion })).toEqual([
      expect.stringMatching(/may have agenticType.* change set/),
      expect.stringMatching(/may have environmentVariables.* change set/),
    ]);
    await seller.settle({ ...agent, nextVersion });
    expect(lastSent(seller)).toMatchObject({
      ContainerImages: nextVersion.images,
      AgenticType: ['MCP_SERVER'],
      EnvironmentVariables: [{ Name: 'PORT', Description: 'Where it listens', DefaultValue: '8080' }],
    });
  });

  test('is refused if it would drop a type of delivery that a listing cannot describe', async () => {
    const seller = await Seller.of(container);
    const [{ images }] = container.versions[0].delivery;
    const fields = {
      ContainerImages: images,
      CompatibleServices: ['ECS'],
      Description: 'New.',
      UsageInstructions: 'Run it.',
    };
    const change = {
      ChangeType: 'AddDeliveryOptions',
      Entity: { Type: 'ContainerProduct@1.0', Identifier: seller.productId },
      DetailsDocument: {
        Version: { VersionTitle: '1.1.0', ReleaseNotes: 'A new way.' },
        DeliveryOptions: [
          { Details: { EcrDeliveryOptionDetails: fields } },
          { Details: { NovelDeliveryOptionDetails: fields } },
        ],
      },
    };
    expect((await seller.apply({ Catalog: 'AWSMarketplace', ChangeSet: [change] })).status).toBe('succeeded');
    expect(await seller.refusals({ ...container, nextVersion: { title: '1.2.0', images } })).toEqual([
      expect.stringMatching(/^nextVersion: .* cannot describe.* change set/),
    ]);
  });

  test('is rehearsed without publishing anything', async () => {
    const seller = await Seller.of(ami);
    const document = release('1.1', 'ami-00000001', { rehearse: true, regions: ['us-west-2'] });
    expect((await seller.apply(document)).status).toBe('validated');
    expect(seller.started().at(-1)).toMatchObject({
      intent: 'VALIDATE',
      changes: [{ changeType: 'AddDeliveryOptions' }],
    });
    expect(seller.products()[0].revision).toBe(1);
    expect(errorsIn(await seller.plan({ ...ami, rehearse: true }))).toEqual(['rehearse']);
  });

  test("that fails its scan shows every finding, or AWS's own error if those cannot be read", async () => {
    const seller = await Seller.of(ami);
    const findings = Array.from({ length: 7 }, (_, n) => `Finding ${n}.`);
    const scanned = async () => {
      seller.catalog.failNext({ code: 'CLIENT_ERROR', errorCode: 'SCAN_ERROR', findings });
      return (await seller.apply(release('1.1', 'ami-00000001'))).errors;
    };
    expect((await scanned()).slice(0, -1).map(({ message }) => message)).toEqual([
      expect.stringMatching(/^https:/),
      ...findings.map((finding) => `${finding} (Product: ${seller.productId})`),
    ]);
    seller.intercept = (name, proceed) =>
      name === 'DescribeAssessment' ? Promise.reject(new Error('Down.')) : proceed();
    expect((await scanned()).map(({ code }) => code)).toEqual([
      'SCAN_ERROR',
      'findings_unread',
      'CLIENT_ERROR',
    ]);
  });
});
