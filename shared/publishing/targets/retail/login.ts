import { Refusal } from '../../../base/refusal.ts';
import { MINUTE, SECOND } from '../../../base/time.ts';
import { exchange, objectIn, type Wire } from './wire.ts';

const LOGIN_HOST = 'api.amazon.com';

interface Session {
  readonly accessToken: string;
  readonly expiresAt: number;
  /** Takes the credentials out of text that came from Amazon. */
  readonly redact: (text: string) => string;
}

/** Login with Amazon for one account. The secret is read for each new token, so a rotation needs no deployment. */
export class Login {
  readonly #wire: Wire;
  readonly #secretId: string;
  #session?: Session;
  #opening?: Promise<Session>;

  constructor(wire: Wire, secretId: string) {
    this.#wire = wire;
    this.#secretId = secretId;
  }

  async session(): Promise<Session> {
    if (this.#session && this.#session.expiresAt > this.#wire.clock.now()) return this.#session;
    this.#opening ??= this.#open().finally(() => {
      this.#opening = undefined;
    });
    this.#session = await this.#opening;
    return this.#session;
  }

  forget(session: Session): void {
    if (this.#session === session) this.#session = undefined;
  }

  async #open(): Promise<Session> {
    const secret = objectIn(await this.#wire.readSecret(this.#secretId));
    const field = (name: string): string => {
      const value = secret[name];
      if (typeof value === 'string' && value.trim()) return value.trim();
      throw new Refusal(
        'retail_refused',
        `The secret ${this.#secretId} has no ${name}. Store JSON with clientId, clientSecret and refreshToken.`,
      );
    };
    const credentials = {
      client_id: field('clientId'),
      client_secret: field('clientSecret'),
      refresh_token: field('refreshToken'),
    };
    const askedAt = this.#wire.clock.now();
    const { status, body } = await exchange(this.#wire, LOGIN_HOST, '/auth/o2/token', {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams({ grant_type: 'refresh_token', ...credentials }).toString(),
    });
    const { access_token: accessToken, expires_in: seconds } = body;
    if (status !== 200 || typeof accessToken !== 'string') throw this.#failure(status, body.error);
    const hidden = [accessToken, ...Object.values(credentials)].flatMap((it) => [it, encodeURIComponent(it)]);
    return {
      accessToken,
      expiresAt: askedAt + (Number(seconds) || 0) * SECOND - MINUTE,
      redact: (text) => hidden.reduce((rest, value) => rest.replaceAll(value, '[hidden]'), text),
    };
  }

  /** Amazon's own description is left out, since it can quote what was sent. */
  #failure(status: number, code: unknown): Error {
    if (status !== 400 && status !== 401) return new Error(`Login with Amazon answered ${status}.`);
    const mend =
      code === 'invalid_client'
        ? 'Check its clientId and clientSecret; Amazon has the client secret rotated every 180 days.'
        : 'Authorize the application again, and store the new refreshToken.';
    return new Refusal('retail_refused', `Login with Amazon refused the secret ${this.#secretId}. ${mend}`);
  }
}
