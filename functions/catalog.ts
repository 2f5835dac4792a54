import { changeSetQuery, entityQuery, tagQuery, tagRequest } from '../shared/api/catalog.ts';
import {
  createCatalogApi,
  createCatalogClient,
} from '../shared/publishing/targets/catalog/service/adapter.ts';
import type { CatalogApi } from '../shared/publishing/targets/catalog/service/api.ts';
import {
  changeTags,
  getChangeSet,
  getEntity,
  getTags,
  listChangeSets,
  listEntities,
} from '../shared/publishing/targets/catalog/service/browse.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { bodyOf, pathPart, queryOf } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import type { DeployedPorts } from '../shared/runtime/lambda/lambda.ts';
import { lambdaPorts } from '../shared/runtime/lambda/lambda.ts';

const ports: DeployedPorts = lambdaPorts();
const api: CatalogApi = createCatalogApi(createCatalogClient(), ports.clock);

export const handler: HttpHandler = httpHandler<'catalog'>(ports, {
  listEntities: async (request) => json(await listEntities(api, queryOf(request, entityQuery))),
  getEntity: async (request) => json(await getEntity(api, pathPart(request, 'id'))),
  listChangeSets: async (request) => json(await listChangeSets(api, queryOf(request, changeSetQuery))),
  getChangeSet: async (request) => json(await getChangeSet(api, pathPart(request, 'id'))),
  getTags: async (request) => json(await getTags(api, queryOf(request, tagQuery).resource)),
  changeTags: async (request) => json(await changeTags(api, bodyOf(request, tagRequest))),
});
