import { hash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ECRPUBLICServiceException } from '@aws-sdk/client-ecr-public';
import { createEcrPublic } from '../../../../sandbox/ecr-public/index.ts';
import { Faults } from '../../../../sandbox/faults.ts';
import { previewPlan } from '../../../../shared/publishing/pipeline/planning.ts';
import { createRepositoryApi } from '../../../../shared/publishing/targets/ecr-public/adapter.ts';
import { repositoryTargets } from '../../../../shared/publishing/targets/ecr-public/target.ts';
import { cli, scratchFolder, serve } from '../../../cli/support.ts';
import { acme } from '../../../support/backend.ts';
import { Publisher } from '../../../support/publisher.ts';

export const NAME = 'acme/agent';

/** The simulated service, with ways to reach it that pass the product by. */
function simulated(world, faults, saved) {
  const service = createEcrPublic({ world, faults, saved });
  const call = (name, input = {}) => {
    const headers = {
      'x-amz-target': `SpencerFrontendService.${name}`,
      authorization: 'Credential=test/20261218/us-east-1/ecr-public/aws4_request',
    };
    const body = Buffer.from(JSON.stringify(input));
    return JSON.parse(service.recognise({ method: 'POST', url: '/', headers, body }).run().body);
  };
  const configure = (body) => service.controls.find(({ method }) => method === 'POST').handle({ body });
  return { service, call, configure, stored: () => service.snapshot().repositories[0] };
}

export class RepositoryPublisher extends Publisher {
  constructor(ecrPublic = {}) {
    super();
    this.reconfigure({ ...acme(), publishing: { ecrPublic } });
    this.ecr = simulated(this.world, this.faults);
  }

  ports(intercept = (_name, proceed) => proceed(), skewMs = 0) {
    const ports = super.ports(intercept, skewMs);
    const send = async ({ constructor: command, input }) => {
      const name = command.name.replace('Command', '');
      const { catalogData } = input;
      const logoImageBlob = catalogData?.logoImageBlob?.toString('base64');
      return intercept(name, () => {
        const answer = this.ecr.call(name, {
          ...input,
          catalogData: catalogData && { ...catalogData, logoImageBlob },
        });
        const { __type, message } = answer;
        if (__type)
          throw new ECRPUBLICServiceException({ name: __type, message, $metadata: { httpStatusCode: 400 } });
        for (const each of answer.repositories ?? []) each.createdAt = new Date(each.createdAt * 1000);
        return answer;
      });
    };
    return { ...ports, targets: repositoryTargets(ports, createRepositoryApi({ send })) };
  }

  plan(document) {
    return this.run((ports) => previewPlan(ports, document));
  }

  async apply(id, document, more) {
    await this.publish(id, document, more);
    return this.publication(id);
  }
}

/** A registry with one repository on loopback. `between(name, proceed, input)` may change or 'drop' a reply. */
export async function registryServer(between = (_name, proceed) => proceed()) {
  let elapsed = 0;
  const world = {
    accountId: '111122223333',
    now: () => 1_797_588_000_000,
    elapsedMs: () => (elapsed += 200),
  };
  const ecr = simulated(world, new Faults(world));
  ecr.configure({ partSize: 1024 });
  ecr.call('CreateRepository', { repositoryName: NAME });
  const calls = [];
  const { url } = await serve(({ method, path, headers, body }) => {
    const name = headers['x-amz-target'].split('.')[1];
    calls.push(name);
    const proceed = () => {
      const reply = ecr.service.recognise({ method, url: path, headers, body: Buffer.from(body) }).run();
      return [reply.status, reply.body, reply.headers];
    };
    return between(name, proceed, JSON.parse(body));
  });
  return {
    ...ecr,
    count: (name) => calls.filter((called) => called === name).length,
    images: (...args) => cli(['images', ...args, '--endpoint-url', url]),
  };
}

const OCI = 'application/vnd.oci.image';

/** The files of an OCI image layout. */
export class LayoutFiles {
  files = new Map([['oci-layout', '{"imageLayoutVersion":"1.0.0"}']]);

  blob(content, mediaType = `${OCI}.layer.v1.tar`) {
    const hex = hash('sha256', content);
    this.files.set(`blobs/sha256/${hex}`, content);
    return { mediaType, digest: `sha256:${hex}`, size: Buffer.byteLength(content) };
  }

  /** With odd spacing and an accent, so that only the exact bytes have its digest. */
  json(value, mediaType) {
    return this.blob(
      JSON.stringify({ schemaVersion: 2, ...value, annotations: { by: 'é' } }, null, 3),
      mediaType,
    );
  }

  image(architecture, ...layers) {
    const config = this.blob(JSON.stringify({ architecture }), `${OCI}.config.v1+json`);
    const manifest = { config, layers: layers.map((layer) => (layer.digest ? layer : this.blob(layer))) };
    return { ...this.json(manifest, `${OCI}.manifest.v1+json`), platform: { architecture, os: 'linux' } };
  }

  index(...manifests) {
    return this.json({ manifests }, `${OCI}.index.v1+json`);
  }

  listing(...manifests) {
    this.files.set('index.json', JSON.stringify({ schemaVersion: 2, manifests }));
    return this;
  }

  folder() {
    const folder = scratchFolder();
    for (const [name, content] of this.files) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return folder;
  }
}

export const named = (descriptor, name) => ({
  ...descriptor,
  annotations: { 'org.opencontainers.image.ref.name': name },
});
