import { changeSetQuery, entityQuery, offerQuery, tagQuery, tagRequest } from '../shared/api/catalog.ts';
import { listOffers } from '../shared/publishing/targets/catalog/private-offer/list.ts';
import {
  createCatalogApi,
  createCatalogClient,
} from '../shared/publishing/targets/catalog/service/adapter.ts';
import {
  createAgreementClient,
  createAgreementReader,
} from '../shared/publishing/targets/catalog/service/agreements.ts';
import type { AgreementReader, CatalogApi } from '../shared/publishing/targets/catalog/service/api.ts';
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
import { type DeployedPorts, lambdaPorts } from '../shared/runtime/lambda/lambda.ts';

const ports: DeployedPorts = lambdaPorts();
const api: CatalogApi = createCatalogApi(createCatalogClient(), ports.clock);
const agreements: AgreementReader = createAgreementReader(createAgreementClient(), ports.clock);

export const handler: HttpHandler = httpHandler<'catalog'>(ports, {
  listEntities: async (request) => json(await listEntities(api, queryOf(request, entityQuery))),
  getEntity: async (request) => json(await getEntity(api, pathPart(request, 'id'))),
  listChangeSets: async (request) => json(await listChangeSets(api, queryOf(request, changeSetQuery))),
  getChangeSet: async (request) => json(await getChangeSet(api, pathPart(request, 'id'))),
  listOffers: async (request) =>
    json(await listOffers({ ...ports, catalog: api, agreements }, queryOf(request, offerQuery))),
  getTags: async (request) => json(await getTags(api, queryOf(request, tagQuery).resource)),
  changeTags: async (request) => json(await changeTags(api, bodyOf(request, tagRequest))),
});
