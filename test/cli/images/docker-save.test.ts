import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { pack } from 'tar-stream';
import { expect, it } from 'vitest';
import { LayoutFiles, NAME, named, registryServer } from '../../publishing/targets/ecr-public/support.ts';
import { fileWith, scratchFolder } from '../support.ts';

const OCI = 'application/vnd.oci.image';
const BASE = 'base '.repeat(500);
const digestOf = (content) => `sha256:${hash('sha256', content)}`;
const pathOf = ({ digest }) => `blobs/${digest.replace(':', '/')}`;
const configOf = (...layers) =>
  JSON.stringify({ rootfs: { type: 'layers', diff_ids: layers.map(digestOf) } });

/** As Docker 24 writes it: a folder for each layer, and a link for one that repeats. */
function olderLayout(image = {}) {
  const Layers = ['b/layer.tar', 'c/layer.tar', 'a/layer.tar'];
  const manifest = [
    { Config: 'config.json', RepoTags: ['localhost:5000/agent:1.0.0', 'agent:latest'], Layers, ...image },
  ];
  return new Map([
    ['a/layer.tar', { linkname: '../b/layer.tar' }],
    ['b/layer.tar', BASE],
    ['c/layer.tar', 'app'],
    ['config.json', configOf(BASE, 'app', BASE)],
    ['manifest.json', JSON.stringify(manifest)],
  ]);
}

function tarOf(files) {
  const archive = pack();
  for (const [name, content] of files) {
    if (content.linkname) archive.entry({ name, type: 'symlink', ...content });
    else archive.entry({ name }, content);
  }
  archive.finalize();
  return buffer(archive);
}

async function registry() {
  const manifests = [];
  const server = await registryServer((name, proceed, input) => {
    if (name === 'PutImage') manifests.push(JSON.parse(input.imageManifest));
    return proceed();
  });
  const push = async (files, destination = NAME, ...flags) =>
    server.images('push', fileWith('image.tar', await tarOf(files)), destination, '--json', ...flags);
  return { ...server, manifests, push };
}

it('pushes the older layout under its own tags, and with the same digest again', async () => {
  const { push, manifests } = await registry();
  const { json } = await push(olderLayout());
  expect(json).toMatchObject({ uploadedBlobs: 3, tags: [{ tag: '1.0.0' }, { tag: 'latest' }] });
  const config = configOf(BASE, 'app', BASE);
  expect(manifests[0]).toEqual({
    schemaVersion: 2,
    mediaType: `${OCI}.manifest.v1+json`,
    config: { mediaType: `${OCI}.config.v1+json`, digest: digestOf(config), size: config.length },
    layers: [BASE, 'app', BASE].map((layer) => ({
      mediaType: `${OCI}.layer.v1.tar`,
      digest: digestOf(layer),
      size: layer.length,
    })),
  });
  expect((await push(olderLayout())).json).toMatchObject({ digest: json.digest, uploadedBlobs: 0 });
});

it('takes a compressed layer as it is, and asks which of several images', async () => {
  const { push, manifests } = await registry();
  const layer = gzipSync('other');
  const files = olderLayout().set('other.json', configOf('other')).set('other.tar.gz', layer);
  const other = { Config: 'other.json', RepoTags: ['other:2'], Layers: ['other.tar.gz'] };
  files.set('manifest.json', JSON.stringify([...JSON.parse(files.get('manifest.json')), other]));
  expect((await push(files)).stderr).toMatch(/--image with one of: .*agent:latest, other:2/);
  expect((await push(files, NAME, '--image', 'other:2')).json.tags).toEqual([{ tag: '2' }]);
  expect(manifests[0].layers).toEqual([
    { mediaType: `${OCI}.layer.v1.tar+gzip`, digest: digestOf(layer), size: layer.length },
  ]);
});

it.skipIf(process.platform === 'win32')('reads a compressed archive from a pipe', async () => {
  const { images } = await registry();
  const pipe = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const [{ json }] = await Promise.all([
    images('push', pipe, NAME, '--json'),
    writeFile(pipe, gzipSync(await tarOf(olderLayout()))),
  ]);
  expect(json.uploadedBlobs).toBe(3);
});

it('keeps the digest of the newer layout, and takes one saved by its id', async () => {
  const { push } = await registry();
  const layout = new LayoutFiles();
  const [config, layer] = [layout.blob(configOf(BASE)), layout.blob(BASE)];
  const image = layout.json({ config, layers: [layer] }, `${OCI}.manifest.v1+json`);
  const saved = [{ Config: pathOf(config), RepoTags: null, Layers: [pathOf(layer)] }];
  const { files } = layout.listing(named(image, '1'));
  files.set('manifest.json', JSON.stringify(saved));
  expect((await push(files)).json).toMatchObject({ digest: image.digest, uploadedBlobs: 2 });
  files.set('index.json', '{"schemaVersion":2,"manifests":null}');
  expect((await push(files)).stderr).toContain('has no tag');
  expect((await push(files, `${NAME}:2`)).json).toMatchObject({ skippedBlobs: 2, tags: [{ tag: '2' }] });
});

it('pushes the platforms that Docker saved of a pulled image, and says so', async () => {
  const { push, manifests } = await registry();
  const layout = new LayoutFiles();
  const [amd, arm, riscv] = ['amd64', 'arm64', 'riscv64'].map((each) => layout.image(each, each));
  const attestations = [amd, arm].map(({ digest }) => ({
    ...layout.image('unknown', `about ${digest}`),
    annotations: { 'vnd.docker.reference.digest': digest },
  }));
  const { files } = layout.listing(named(layout.index(amd, arm, riscv, ...attestations), '1'));
  for (const absent of [arm, layout.blob('riscv64')]) files.delete(pathOf(absent));
  const { json, stderr } = await push(files.set('manifest.json', '[]'));
  expect([json.tags, stderr]).toEqual([[{ tag: '1' }], expect.stringContaining('saved only linux/amd64.')]);
  expect(manifests.at(-1).manifests).toEqual([amd, attestations[0]]);
});

it.each([
  ['does not match its digest', olderLayout().set('c/layer.tar', 'ppa')],
  ['"d/layer.tar", which is missing', olderLayout({ Layers: ['b/layer.tar', 'd/layer.tar', 'a/layer.tar'] })],
  ['lists 1 layers, and config.json 3', olderLayout({ Layers: ['b/layer.tar'] })],
  ['outside the image', olderLayout({ Config: 'a/../../config.json' })],
  ['config.json is malformed', olderLayout().set('config.json', '{}')],
  ['manifest.json is malformed', olderLayout().set('manifest.json', '{}')],
])('puts no image when it finds: %s', async (words, files) => {
  const { push, manifests } = await registry();
  const { code, stderr } = await push(files);
  expect([code, stderr, manifests]).toEqual([1, expect.stringContaining(words), []]);
});
