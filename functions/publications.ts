import { planRequest, publicationQuery, publishRequest, pullQuery } from '../shared/api/publications.ts';
import {
  acceptPublication,
  findPublication,
  requestCancellation,
} from '../shared/publishing/pipeline/intake.ts';
import type { NudgePorts } from '../shared/publishing/pipeline/nudges.ts';
import { previewPlan, pullDocument, type TargetPorts } from '../shared/publishing/pipeline/planning.ts';
import { listPublications, publicationViewOf } from '../shared/publishing/pipeline/view.ts';
import { type HttpHandler, httpHandler } from '../shared/runtime/http/handler.ts';
import { bodyOf, pathPart, queryOf } from '../shared/runtime/http/request.ts';
import { json } from '../shared/runtime/http/response.ts';
import { publishingPorts } from '../shared/runtime/publishing/ports.ts';

const ports: NudgePorts & TargetPorts = await publishingPorts();

export const handler: HttpHandler = httpHandler<'publications'>(ports, {
  async publish(request) {
    const publication = await acceptPublication(ports, bodyOf(request, publishRequest), 'refuse');
    return json(await publicationViewOf(ports.table, publication), 202);
  },
  listPublications: async (request) =>
    json(await listPublications(ports, queryOf(request, publicationQuery))),
  async getPublication(request) {
    const publication = await findPublication(ports, pathPart(request, 'id'));
    return json(await publicationViewOf(ports.table, publication));
  },
  async cancelPublication(request) {
    const publication = await requestCancellation(ports, pathPart(request, 'id'));
    return json(await publicationViewOf(ports.table, publication));
  },
  plan: async (request) => json(await previewPlan(ports, bodyOf(request, planRequest).document)),
  async pull(request) {
    const { kind, id } = queryOf(request, pullQuery);
    return json({ document: await pullDocument(ports, kind, id) });
  },
});
