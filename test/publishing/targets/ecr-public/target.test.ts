import { ECRPUBLICServiceException } from '@aws-sdk/client-ecr-public';
import { expect, it } from 'vitest';
import { checkFile, problemLine, readValidFile } from '../../../../cli/publishing/documents.ts';
import { validateDocument } from '../../../../shared/publishing/pipeline/kinds.ts';
import { pullDocument } from '../../../../shared/publishing/pipeline/planning.ts';
import { DOCUMENT_KINDS } from '../../../../shared/runtime/config/targets.ts';
import { fileWith, scratchFolder } from '../../../cli/support.ts';
import { connectionReset } from '../../../support/memory-aws.ts';
import { NAME, RepositoryPublisher } from './support.ts';

const { document: example } = await readValidFile('examples/repositories/agent.yaml');
const only = (values) => ({ kind: 'PublicRepository', name: NAME, ...values });
const pathsOf = ({ changes }) => changes.map(({ path }) => path);
const pull = (backend, id) => backend.run((ports) => pullDocument(ports, 'PublicRepository', id));

async function published(settings = {}) {
  const backend = new RepositoryPublisher();
  backend.ecr.configure(settings);
  expect(await backend.apply('first', example)).toMatchObject({
    status: 'succeeded',
    entities: [{ id: NAME }],
  });
  return backend;
}

it('applies the example, and then plans it and what it pulls to nothing', async () => {
  const backend = await published();
  expect(backend.ecr.stored()).toMatchObject({
    catalogData: { aboutText: expect.stringMatching(/^# Acme agent/), logoUrl: expect.any(String) },
    policyText: expect.stringContaining('arn:aws:iam::444455556666:root'),
    tags: [{ Key: 'team', Value: 'agents' }],
  });
  const pulled = await pull(backend, `public.ecr.aws/example/${NAME}`);
  expect(pulled).toMatchObject({ description: example.description, registry: { displayName: 'Acme' } });
  for (const document of [example, pulled]) {
    expect(await backend.plan(document)).toMatchObject({ steps: [], problems: [] });
  }
  await expect(pull(backend, 'other')).rejects.toMatchObject({ code: 'entity_not_found' });
});

it.each([true, false])(
  'keeps what a document leaves out, with putClearsOmitted %s',
  async (putClearsOmitted) => {
    const backend = await published({ putClearsOmitted });
    await backend.apply('second', only({ description: 'New', logo: example.logo }));
    expect(pathsOf(await backend.plan(example))).toEqual(['description']);
  },
);

it.each([
  { policy: null },
  { tags: { team: null } },
  { logo: null },
  { about: '', logo: example.logo },
  { architectures: [], logo: example.logo },
  { registry: { displayName: null } },
  { description: 'Without the logo, which the put may drop' },
])('needs leave for deletion %#', async (values) => {
  const backend = await published({ putClearsOmitted: false });
  const before = backend.ecr.service.snapshot();
  expect((await backend.apply('no', only(values))).errors).toMatchObject([{ code: 'not_allowed' }]);
  expect(backend.ecr.service.snapshot()).toEqual(before);
  expect((await backend.apply('yes', only(values), { allow: ['deletions'] })).status).toBe('succeeded');
  expect((await backend.plan(only(values))).steps).toEqual([]);
});

it('notices a new logo, in the document or in AWS, and refuses a stale plan', async () => {
  const backend = await published({ putClearsOmitted: false });
  const changed = only({ logo: { base64: `iVBORw0KGgoA` } });
  const plan = await backend.plan(changed);
  expect(pathsOf(plan)).toEqual(['logo']);
  backend.ecr.call('PutRepositoryCatalogData', {
    repositoryName: NAME,
    catalogData: { logoImageBlob: 'AAAA' },
  });
  expect(pathsOf(await backend.plan(example))).toEqual(['logo']);
  const { errors } = await backend.apply('stale', changed, { basis: plan.basis });
  expect(errors).toMatchObject([{ code: 'changed_since_plan' }]);
});

it.each([
  ['ExpiredTokenException', 'DescribeRepositories'],
  ['InvalidSignatureException', 'CreateRepository'],
])('tries again after %s from %s', async (name, call) => {
  const backend = new RepositoryPublisher();
  const stale = new ECRPUBLICServiceException({
    name,
    message: 'Too old.',
    $metadata: { httpStatusCode: 400 },
  });
  backend.intercept = (called, proceed) => (called === call ? Promise.reject(stale) : proceed());
  expect((await backend.apply('one', only({}))).finishedAt).toBeFalsy();
  backend.intercept = undefined;
  await backend.advance(11);
  expect((await backend.publication('one')).status).toBe('succeeded');
});

it("shows AWS's refusals and warnings, and waits out throttling", async () => {
  const backend = new RepositoryPublisher({ repositories: ['acme/*'] });
  backend.ecr.configure({ verified: false });
  expect((await backend.plan(example)).problems.map(({ path }) => path)).toEqual([
    'logo',
    'registry.displayName',
  ]);
  await expect(backend.plan(only({ name: 'other' }))).rejects.toThrow('does not cover "other"');

  backend.faults.set({ throttle: true });
  const policy = { Statement: { Effect: 'Deny', Principal: '*', Action: 'ecr-public:*' } };
  expect((await backend.apply('lockout', only({ policy }))).status).toBe('queued');
  backend.faults.set({ throttle: false });
  await backend.advance(6);
  expect((await backend.publication('lockout')).errors).toMatchObject([
    { code: 'InvalidParameterException' },
  ]);
  backend.faults.set({ accessDenied: true });
  await expect(backend.plan(example)).rejects.toMatchObject({ code: 'ecr_public_refused' });
});

it.each([
  [{ name: 'Acme' }, 'error', 'lower-case'],
  [{ descripton: 'x' }, 'error', 'Did you mean "description"'],
  [{ description: 'é'.repeat(1025) }, 'error', 'has 1025 characters'],
  [{ about: { file: 'about.md' } }, 'error', 'only the CLI reads'],
  [{ logo: 'logo.png' }, 'error', '{ file: PATH }'],
  [{ logo: { base64: Buffer.alloc(512_001).toString('base64') } }, 'error', 'has 512001 bytes'],
  [{ architectures: ['amd64'] }, 'warning', 'Did you mean "x86-64"'],
  [{ policy: { Statement: [{ Effect: 'Allow', Action: '*' }] } }, 'error', 'no Principal'],
  [
    { policy: { Statement: [{ Effect: 'Allow', Action: '*', Principal: '*' }] } },
    'warning',
    'every AWS account',
  ],
  [{ tags: { 'aws:x': 'y' } }, 'error', 'reserved'],
])('explains mistake %#', (values, severity, words) => {
  expect(validateDocument(DOCUMENT_KINDS, only(values), { now: 0 })).toMatchObject([
    { severity, message: expect.stringContaining(words) },
  ]);
});

it('reports a file that is missing or of the wrong type at its line', async () => {
  const folder = scratchFolder();
  fileWith('.env', 'SECRET=1', folder);
  const yaml = `kind: PublicRepository\nname: ab\nabout: { file: .env }\nusage: { file: none.md }\n`;
  const { valid, problems } = await checkFile(fileWith('a.yaml', yaml, folder));
  expect(valid).toBeUndefined();
  expect(problems.map(problemLine)).toEqual([
    expect.stringContaining(':3: error: about.file: ".env" would be published'),
    expect.stringContaining(':4: error: usage.file: There is no file'),
  ]);
});

it('ends the same, with one repository, whichever call fails or loses its reply', async () => {
  async function runWith(intercept) {
    const backend = new RepositoryPublisher();
    let creations = 0;
    const counting = (name, proceed) => {
      if (name === 'CreateRepository') creations++;
      return proceed();
    };
    backend.intercept = (name, proceed) => intercept(() => counting(name, proceed));
    await backend.publish('one', example).catch(() => undefined);
    backend.intercept = counting;
    await backend.publish('one', example);
    await backend.advance(15);
    const { status } = await backend.publication('one');
    expect([status, creations, (await backend.plan(example)).steps]).toEqual(['succeeded', 1, []]);
  }
  let calls = 0;
  await runWith((proceed) => {
    calls++;
    return proceed();
  });
  expect(calls).toBeGreaterThan(30);

  for (let lastCall = 0; lastCall < calls; lastCall++) {
    let count = 0;
    await runWith(async (proceed) => {
      const index = count++;
      const answer = index <= lastCall && (await proceed());
      if (index >= lastCall) throw connectionReset();
      return answer;
    });
  }
});
