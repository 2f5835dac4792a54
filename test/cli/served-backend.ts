import { eventQuery } from '../../shared/api/records.ts';
import { listRecordEvents } from '../../shared/billing/metering/explain/record-events.ts';
import { getRecord } from '../../shared/billing/metering/explain/records.ts';
import { ingest, isStored } from '../../shared/billing/metering/ingest/ingest.ts';
import { usageBodyOf } from '../../shared/runtime/http/usage-body.ts';
import { readHealth } from '../../shared/runtime/operations/health.ts';
import { serve } from './support.ts';

/** Serves a backend of this process on loopback, as far as sending usage and explaining a record need. Gives its URL. */
export async function serveBackend(backend) {
  async function answer(ports, request) {
    const [, , resource, id, part] = request.path.split('/').map(decodeURIComponent);
    if (resource === 'health')
      return [200, await readHealth({ ...ports, deadLetters: new Map() }, 'us-east-1')];
    if (resource === 'usage' && request.method === 'POST') {
      const results = await ingest(ports, usageBodyOf(request));
      return [results.every(isStored) ? 200 : 422, { results }];
    }
    if (resource !== 'records' || !id) return [403, { message: 'Forbidden' }];
    if (!part) return [200, await getRecord(ports, id)];
    return [200, await listRecordEvents(ports, id, eventQuery.parse(Object.fromEntries(request.query)))];
  }
  const { url } = await serve((request) => backend.run((ports) => answer(ports, request)));
  return url;
}
