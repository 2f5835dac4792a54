import * as z from 'zod/mini';
import { AwsError, parseRequest } from '../aws-json.ts';
import type { Context } from './context.ts';
import type { Agreement } from './registry.ts';
import { HOUR_MS } from './time.ts';

const LIFETIME_MS = 4 * HOUR_MS;
const requestSchema = z.object({ RegistrationToken: z.string().check(z.minLength(1)) });

export interface Token {
  agreementId: string;
  licenseArn: string;
  issuedAt: number;
  used: boolean;
}

export interface ResolveCustomerResult {
  CustomerIdentifier?: string;
  CustomerAWSAccountId: string;
  ProductCode: string;
  LicenseArn?: string;
  Metadata?: { AgreementId: string };
}

/** Registration tokens, and ResolveCustomer. */
export class Tokens {
  readonly issued: Map<string, Token>;
  readonly #context: Context;

  constructor(context: Context, issued: [string, Token][]) {
    this.#context = context;
    this.issued = new Map(issued);
  }

  issue({ id, licenseArn }: Agreement): string {
    const { chance, world } = this.#context;
    // Every token holds the three characters that careless form decoding spoils.
    const token = `${chance.hex(20)}+${chance.hex(20)}/${chance.hex(20)}==`;
    this.issued.set(token, { agreementId: id, licenseArn, issuedAt: world.now(), used: false });
    return token;
  }

  resolve(input: unknown): ResolveCustomerResult {
    const { faults, registry, world } = this.#context;
    const token = this.issued.get(parseRequest(requestSchema, input).RegistrationToken);
    if (!token) throw new AwsError('InvalidTokenException', 'The registration token is not valid.');
    if (world.now() - token.issuedAt >= LIFETIME_MS || (token.used && faults.settings.tokensExpireOnUse)) {
      throw new AwsError('ExpiredTokenException', 'The registration token has expired.');
    }
    token.used = true;
    const license = registry.licenseOf(token);
    const omitted = faults.settings.resolveCustomerOmits;
    return {
      ...(!registry.listingOf(license).licenseOnly && { CustomerIdentifier: license.customerIdentifier }),
      CustomerAWSAccountId: license.accountId,
      ProductCode: license.productCode,
      ...(omitted === 'nothing' && { LicenseArn: license.arn }),
      ...(omitted !== 'license-and-agreement' && { Metadata: { AgreementId: token.agreementId } }),
    };
  }
}
