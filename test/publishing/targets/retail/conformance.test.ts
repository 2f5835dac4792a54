import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createListingsApi } from '../../../../shared/publishing/targets/retail/api.ts';
import { retailMarks } from '../../../../shared/publishing/targets/retail/events.ts';
import { issueText } from '../../../../shared/publishing/targets/retail/issues.ts';

const data = process.env.CONFORMANCE_DATA;
const read = (name) => JSON.parse(readFileSync(join(data, 'sp-api', name), 'utf8'));
const PATH = '/listings/2021-08-01/items/{sellerId}/{sku}';
const BODIES = {
  put: { productType: 'LUGGAGE', attributes: {} },
  patch: { productType: 'LUGGAGE', patches: [{ op: 'replace', path: '/attributes/color', value: [{}] }] },
};

const pairs = Object.entries(data ? read('listingsItems_2021-08-01.json').paths[PATH] : {}).flatMap(
  ([method, { parameters, responses = {} }]) =>
    Object.entries(responses).flatMap(([status, answer]) =>
      (answer['x-amzn-api-sandbox']?.static ?? []).map((pair) => ({ method, parameters, status, ...pair })),
    ),
);

/** A client whose one call is held to the model and to the pair's request, and gets the pair's response. */
function replaying({ method, parameters, status, request, response }, sku) {
  const sent = [];
  const fetch = async (url, options) => {
    if (url.includes('/auth/')) return Response.json({ access_token: 'Atza|x', expires_in: 3600 });
    sent.push({ url: new URL(url), ...options });
    return Response.json(response, { status: Number(status) });
  };
  const readSecret = async () => '{"clientId":"id-1","clientSecret":"secret-1","refreshToken":"refresh-1"}';
  const wire = { fetch, readSecret, clock: { now: () => 0, sleep: async () => undefined } };
  const checkRequest = () => {
    const [{ url, method: used }] = sent;
    expect([used, url.pathname]).toEqual([
      method.toUpperCase(),
      PATH.replace('{sellerId}', 'A1').replace('{sku}', sku),
    ]);
    for (const [name, value] of url.searchParams) {
      const parameter = parameters.find((it) => it.name === name);
      expect(parameter?.in).toBe('query');
      const allowed = parameter.enum ?? parameter.items?.enum;
      if (allowed) expect(allowed).toEqual(expect.arrayContaining(value.split(',')));
    }
    expect(url.searchParams.get('marketplaceIds')).toBe('ATVPDKIKX0DER');
    expect(url.searchParams.get('mode')).toBe(request.parameters.mode?.value ?? null);
  };
  return {
    api: createListingsApi(wire, [{ sellerId: 'A1', secret: 's', marketplaces: ['US'] }]),
    checkRequest,
  };
}

describe.skipIf(!data)("Amazon's samples", () => {
  it('hold twelve pairs for these operations', () => expect(pairs).toHaveLength(12));

  it.each(pairs)('$method answers $status', async (pair) => {
    const { method, status, request, response } = pair;
    const address = { country: 'US', sku: request.parameters.sku?.value ?? response.sku };
    const { api, checkRequest } = replaying(pair, address.sku);
    const call = method === 'get' ? api.get : api[request.parameters.mode ? 'preview' : 'submit'];
    const result = await call(address, { method: method.toUpperCase(), body: BODIES[method] }).catch(
      (it) => it,
    );
    checkRequest();
    if (status === '400') {
      expect(result).toMatchObject({
        code: 'retail_refused',
        message: expect.stringContaining('BAD_REQUEST'),
      });
      return;
    }
    expect(result).toMatchObject(
      method === 'get'
        ? {
            productType: 'LUGGAGE',
            updatedAt: '2021-03-01T00:00:00Z',
            stock: response.fulfillmentAvailability,
          }
        : { status: response.status, submissionId: response.submissionId },
    );
    const here = response.issues.filter((issue) => issue.marketplaceIds?.includes('ATVPDKIKX0DER') ?? true);
    expect(result.issues).toEqual(here);
    for (const issue of here) {
      for (const { action } of issue.enforcements?.actions ?? []) expect(issueText(issue)).toContain(action);
    }
  });

  it.each(['StatusChangeNotification', 'IssuesChangeNotification_2023-12-13'])(
    '%s names its listing',
    (name) => {
      const [detail] = read(`notifications/ListingsItem${name}.json`).examples;
      const source = 'aws.partner/sellingpartnerapi.amazon.com/111122223333/app';
      expect(retailMarks({ source, 'detail-type': detail.NotificationType, detail })).toEqual([
        'ATVPDKIKX0DER/NLS-SHOES-03',
      ]);
    },
  );
});
