import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { describe, expect, it } from 'vitest';
import { createRegistry } from '../../../cli/images/ecr-public-registry.ts';
import { LayoutFiles, NAME, named, registryServer } from '../../publishing/targets/ecr-public/support.ts';
import { fileWith } from '../support.ts';

const BASE = 'base '.repeat(500);
const refusal = (__type, more) => [400, { __type, message: 'No.', ...more }];

function twoPlatforms(version = 'one') {
  const layout = new LayoutFiles();
  const platforms = ['amd64', 'arm64'].map((each) => layout.image(each, BASE, `${each} ${version}`));
  const root = layout.index(...platforms);
  return { layout: layout.listing(named(root, '1.0.0')), root, platforms };
}

function tarOf({ files }) {
  const archive = pack();
  for (const [name, content] of files) archive.entry({ name: `./${name}` }, content);
  archive.finalize();
  return buffer(archive);
}

const tagsOf = (registry) =>
  Object.fromEntries(registry.stored().imageTags.map(({ tag, digest }) => [tag, digest]));

describe('images push', () => {
  it.each([
    ['folder', (layout) => layout.folder()],
    ['tar', async (layout) => fileWith('image.tar', await tarOf(layout))],
    ['gzipped tar', async (layout) => fileWith('image.tgz', gzipSync(await tarOf(layout)))],
  ])('pushes two platforms from a %s, and each blob once', async (_, write) => {
    const registry = await registryServer();
    const { layout, root } = twoPlatforms();
    const { json, stderr } = await registry.images('push', await write(layout), NAME, '--json');
    expect(json).toMatchObject({ digest: root.digest, uploadedBlobs: 5, skippedBlobs: 0 });
    expect(stderr).toContain('sending  1.0 KiB of 2.4 KiB');
    expect([tagsOf(registry), registry.stored().images.length]).toEqual([{ '1.0.0': root.digest }, 3]);
  });

  it('skips what is there, and moves a tag only when told', async () => {
    const registry = await registryServer();
    const [first, second] = [twoPlatforms(), twoPlatforms('two')];
    const push = ({ layout }, ...flags) =>
      registry.images('push', layout.folder(), `${NAME}:latest`, '--json', ...flags);
    await push(first);
    expect((await push(first)).json).toMatchObject({ uploadedBlobs: 0, tags: [{ tag: 'latest' }] });
    expect((await push(second, '-t', '2')).json.error.code).toBe('tag_exists');
    expect([tagsOf(registry), registry.count('InitiateLayerUpload')]).toEqual([
      { latest: first.root.digest },
      5,
    ]);
    expect((await push(second, '-t', '2', '--move-tag')).json).toMatchObject({
      uploadedBlobs: 2,
      tags: [{ tag: 'latest', movedFrom: first.root.digest }, { tag: '2' }],
    });
  });

  it('leaves a tag that someone pushed during the upload', async () => {
    const registry = await registryServer((name, proceed, input) => {
      const reply = proceed();
      if (name === 'PutImage') registry.call(name, { ...input, imageTag: '1.0.0' });
      return reply;
    });
    const { layout, platforms } = twoPlatforms();
    expect((await registry.images('push', layout.folder(), NAME)).stderr).toContain('--move-tag');
    expect(tagsOf(registry)).toEqual({ '1.0.0': platforms[1].digest });
  });

  it('goes on where it was when the reply to every write is lost once', async () => {
    const seen = new Set();
    const registry = await registryServer((name, proceed, input) => {
      const [reply, key] = [proceed(), JSON.stringify([name, input])];
      return /UploadLayerPart|Complete|PutImage/.test(name) && !seen.has(key) && seen.add(key)
        ? 'drop'
        : reply;
    });
    const layout = new LayoutFiles();
    const root = layout.image('amd64', BASE);
    expect((await registry.images('push', layout.listing(root).folder(), `${NAME}:1`)).code).toBe(0);
    expect([tagsOf(registry), registry.count('InitiateLayerUpload')]).toEqual([{ 1: root.digest }, 2]);
  });

  it.each([
    [1, refusal('UploadNotFoundException'), 0],
    [1, refusal('InvalidLayerPartException', { lastValidByteReceived: 7 }), 0],
    [3, refusal('UploadNotFoundException'), 1],
  ])('starts an upload again that breaks off %i times', async (times, reply, code) => {
    let left = times;
    const registry = await registryServer((_, proceed, { partFirstByte }) =>
      partFirstByte === 1024 && left-- > 0 ? reply : proceed(),
    );
    expect((await registry.images('push', twoPlatforms().layout.folder(), NAME)).code).toBe(code);
    expect(Object.keys(tagsOf(registry))).toEqual(code === 0 ? ['1.0.0'] : []);
  });

  const pathOf = ({ digest }) => `blobs/${digest.replace(':', '/')}`;
  const basePath = pathOf(new LayoutFiles().blob(BASE));
  it.each([
    ['blob sha256:\\w+ does not match', (files) => files.set(basePath, BASE.toUpperCase())],
    ['has 4 bytes, not 2500', (files) => files.set(basePath, 'base')],
    ['Neither the layout nor the repository', (files) => files.delete(basePath)],
    ['lacks the manifest', (files, child) => files.delete(pathOf(child))],
    [
      'manifest sha256:\\w+ does not match',
      (files, child) => files.set(pathOf(child), files.get(pathOf(child)).replace('"by"', '"to"')),
    ],
    [
      'must be a SHA-256',
      (files) => files.set('index.json', files.get('index.json').replace('sha256:', '../')),
    ],
    ['lists no image', (files) => files.set('manifest.json', '[]').delete('index.json')],
    ['not "docker export"', (files) => files.delete('index.json')],
  ])('puts no image when it finds: %s', async (words, damage) => {
    const registry = await registryServer();
    const { layout, platforms } = twoPlatforms();
    damage(layout.files, platforms[0]);
    const { code, stderr } = await registry.images('push', layout.folder(), NAME);
    expect([code, stderr, registry.stored().images]).toEqual([1, expect.stringMatching(words), []]);
  });

  it('explains a cut archive and a missing repository', async () => {
    const { images } = await registryServer();
    const { layout } = twoPlatforms();
    const cut = fileWith('cut.tar', (await tarOf(layout)).subarray(0, 3000));
    expect((await images('push', cut, NAME)).stderr).toContain('cannot be read as an archive');
    expect((await images('push', layout.folder(), 'other')).stderr).toContain('Apply a PublicRepository');
  });

  it('asks which of several images, and takes bare platforms as one', async () => {
    const registry = await registryServer();
    const layout = new LayoutFiles();
    const foreign = { ...new LayoutFiles().blob('elsewhere'), urls: ['https://example.com/layer'] };
    const [a, b] = [layout.image('amd64', foreign), layout.image('arm64')];
    const several = layout.listing(named(a, 'example.com:5000/agent:a'), named(b, 'b')).folder();
    expect(await registry.images('push', several, NAME)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--image'),
    });
    await registry.images('push', several, NAME, '--image', 'a');
    expect(tagsOf(registry)).toEqual({ a: a.digest });
    const bare = layout.listing(a, b).folder();
    expect((await registry.images('push', bare, NAME)).stderr).toContain('has no tag');
    await registry.images('push', bare, `${NAME}:both`);
    expect(registry.stored().images.at(-1).children).toEqual([a.digest, b.digest]);
  });

  it('keeps to ten calls in any second', async () => {
    let now = 0;
    const times = [];
    const clock = {
      now: () => now,
      sleep: async (milliseconds) => {
        now += milliseconds;
      },
    };
    const store = createRegistry({ send: async () => times.push(now) }, clock).imagesOf(NAME);
    for (let count = 0; count < 25; count++) await store.put({});
    expect(times.map(Math.round)).toEqual([
      ...Array(10).fill(0),
      ...Array(10).fill(1100),
      ...Array(5).fill(2200),
    ]);
  });
});

describe('the other commands', () => {
  async function filled(between) {
    const registry = await registryServer(between);
    const { layout, ...image } = twoPlatforms();
    await registry.images('push', layout.folder(), `${NAME}:1.0.0`, '-t', 'latest');
    return { ...registry, ...image };
  }

  it('lists over several pages, and prints a login', async () => {
    const registry = await filled((name, proceed, input) =>
      name.startsWith('Describe') && input.maxResults
        ? [200, registry.call(name, { ...input, maxResults: 1 })]
        : proceed(),
    );
    const { images, root } = registry;
    expect((await images('list', NAME, '--json')).json.items).toHaveLength(3);
    expect((await images('tags', NAME)).stdout).toMatch(new RegExp(`1.0.0 +${root.digest}.*\nlatest`));
    expect((await images('repositories')).stdout).toContain(`public.ecr.aws/example/${NAME}`);
    expect((await images('login')).stdout).toBe('sandbox-password\n');
  });

  it('deletes images only when allowed, and reports what AWS kept', async () => {
    const registry = await filled();
    const { root, platforms } = registry;
    const remove = (...references) => registry.images('delete', NAME, ...references, '--allow-deletions');
    expect((await registry.images('delete', NAME, 'latest', '1.0.0')).stderr).toContain(
      `the image ${root.digest}`,
    );
    expect((await remove('latest', 'typo')).stderr).toContain('There is no image typo');
    expect(await remove(platforms[0].digest)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('ImageReferencedByManifestList'),
    });
    expect((await remove('latest')).stdout).toContain('another tag keeps');
    expect(registry.stored().images).toHaveLength(3);
    expect((await remove(platforms[0].digest, '1.0.0')).code).toBe(0);
    expect(registry.stored().images).toMatchObject([{ digest: platforms[1].digest }]);
  });

  it('deletes a repository that holds images only with both flags', async () => {
    const { images, stored } = await filled();
    for (const flag of ['--with-images', '--allow-deletions']) {
      expect([(await images('delete-repository', NAME, flag)).code, stored().name]).toEqual([1, NAME]);
    }
    expect((await images('delete-repository', NAME, '--with-images', '--allow-deletions')).code).toBe(0);
    expect(stored()).toBeUndefined();
  });
});
