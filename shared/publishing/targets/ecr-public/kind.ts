import type { DocumentKind } from '../../pipeline/document.ts';
import { repositorySchema } from './schema.ts';
import type { EcrPublicInput } from './settings.ts';
import { validateRepository } from './validate.ts';

const MARKDOWN = ['.md', '.markdown', '.txt'];

export const repositoryKind: DocumentKind<EcrPublicInput> = {
  name: 'PublicRepository',
  setting: 'ecrPublic',
  files: [
    { key: 'about', as: 'text', extensions: MARKDOWN },
    { key: 'usage', as: 'text', extensions: MARKDOWN },
    { key: 'logo', as: 'base64', extensions: ['.png', '.jpg', '.jpeg', '.gif', '.svg', '.webp'] },
  ],
  validate: validateRepository,
  entitiesOf(document) {
    const { name, registry } = repositorySchema.parse(document);
    return [`repository:${name}`, ...(registry ? ['public-registry'] : [])];
  },
};
