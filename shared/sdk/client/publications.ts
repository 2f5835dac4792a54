import { randomBytes } from 'node:crypto';
import type { PlanView, PublicationQuery, PublicationView, Publishing } from '../../api/publications.ts';
import { SECOND } from '../../base/time.ts';
import { isPassing } from './errors.ts';
import type { Transport } from './transport.ts';

const FIRST_POLL = SECOND / 4;
const SLOWEST_POLL = 15 * SECOND;
/** With the retries of each, about a quarter of an hour. */
const MAX_FAILED_POLLS = 60;

type Document = Publishing['document'];

export interface WaitOptions {
  /** Called with every state that is read. */
  readonly onState?: (publication: PublicationView) => void;
  /** Called when contact is lost, after which waiting goes on. */
  readonly onTrouble?: (error: Error) => void;
  /** In epoch milliseconds. The first poll after it ends the wait, with the publication unfinished. */
  readonly deadline?: number;
}

export function newPublicationId(): string {
  return `pub_${randomBytes(12).toString('hex')}`;
}

export class Publications {
  private readonly transport: Transport;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  /** What publishing the document would do now. It changes nothing. */
  plan(document: Document): Promise<PlanView> {
    return this.transport.call('plan', { body: { document } });
  }

  /** The document that describes a live entity. */
  async pull(id: string, kind?: string): Promise<Document> {
    return (await this.transport.call<{ document: Document }>('pull', { query: { id, kind } })).document;
  }

  /** Without an id it gets one here, so that a retry is a repeat. */
  publish({ id = newPublicationId(), ...request }: Publishing): Promise<PublicationView> {
    return this.transport.call('publish', { body: { id, ...request } });
  }

  get(id: string): Promise<PublicationView> {
    return this.transport.call('getPublication', { id });
  }

  /** Newest first. */
  list({ status }: Pick<PublicationQuery, 'status'> = {}): AsyncIterable<PublicationView> {
    return this.transport.list('listPublications', { query: { status } });
  }

  /** One that has been submitted may still end otherwise. */
  cancel(id: string): Promise<PublicationView> {
    return this.transport.call('cancelPublication', { id });
  }

  /** Polls until the publication has finished, whatever its outcome. */
  async wait(
    id: string,
    { onState, onTrouble, deadline = Infinity }: WaitOptions = {},
  ): Promise<PublicationView> {
    let failures = 0;
    for (let pause = FIRST_POLL; ; pause = Math.min(pause * 1.2, SLOWEST_POLL)) {
      const publication = await this.get(id).catch((error: Error) => {
        if (!isPassing(error) || ++failures === MAX_FAILED_POLLS || Date.now() >= deadline) throw error;
        if (failures === 1) onTrouble?.(error);
      });
      if (publication) {
        failures = 0;
        onState?.(publication);
        if (publication.finishedAt || Date.now() >= deadline) return publication;
      }
      await this.transport.sleep(pause);
    }
  }
}
