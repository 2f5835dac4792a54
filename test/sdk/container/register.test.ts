import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, it, vi } from 'vitest';
import { rotateKey } from '../../../sandbox/container/keys.ts';
import { restore } from '../../../sandbox/container/state.ts';
import { ContainerError, registerUsage } from '../../../shared/sdk/container/index.ts';
import { openAws, reply } from './support.ts';

const state = restore(undefined);
rotateKey(state, 0);
const [other, own] = state.keys;

async function open() {
  const aws = await openAws({ saved: { ...restore(undefined), keys: [own] } });
  const { publicKey, publicKeyVersion } = aws.control('GET', '/public-key');
  const register = (options, task = 'task1') =>
    registerUsage({ ...aws.as(task), publicKey, publicKeyVersion, ...options });
  return { aws, register };
}

const signed = (claims, alg = 'PS256', key = own) =>
  new SignJWT(claims).setProtectedHeader({ alg }).sign(createPrivateKey(key.privateKey));

describe('registerUsage', () => {
  it.each([
    ['camelCase', 'nonce'],
    ['PascalCase', 'Nonce'],
  ])('verifies claims in %s, with a fresh nonce each time', async (claims, name) => {
    const { aws, register } = await open();
    aws.set({ claims });
    const [first, second] = [await register(), await register()];
    expect(first).toMatchObject({ region: 'us-east-1', keyRotatedAt: undefined });
    expect(JSON.parse(Buffer.from(first.signature.split('.')[1], 'base64url'))[name]).toBe(first.nonce);
    expect(second.nonce).not.toBe(first.nonce);
    expect(aws.control('GET', '/books').registrations).toMatchObject([{ instance: 'task1' }]);
  });

  it('holds only the first call of a task to the subscription', async () => {
    const { aws, register } = await open();
    await register();
    aws.set({ entitled: false });
    await register();
    await expect(register({}, 'task2')).rejects.toMatchObject({ code: 'not_entitled', retryable: false });
  });

  it('surfaces a rotation, and takes the new key', async () => {
    const { aws, register } = await open();
    const { publicKey, publicKeyVersion } = aws.control('POST', '/rotate-key');
    const onKeyRotation = vi.fn();
    expect((await register({ onKeyRotation })).keyRotatedAt).toEqual(new Date(aws.now()));
    expect((await register({ onKeyRotation, publicKey, publicKeyVersion })).keyRotatedAt).toBeUndefined();
    // Taken out of the unsigned part of the reply, it is still in the token.
    aws.script.push((_, run) => reply(200, { Signature: JSON.parse(run().body).Signature }));
    await register({ onKeyRotation });
    expect(onKeyRotation.mock.calls).toEqual([[new Date(aws.now())], [new Date(aws.now())]]);

    const warning = vi.spyOn(process, 'emitWarning').mockImplementationOnce(() => undefined);
    await register();
    expect(warning).toHaveBeenCalledWith(expect.stringContaining('retired'), {
      code: 'STALLKEEPER_KEY_ROTATED',
    });
  });

  it.each([
    ['another key', (claims) => signed(claims, 'PS256', other)],
    ['RS256', (claims) => signed(claims, 'RS256')],
    ['PS512', (claims) => signed(claims, 'PS512')],
    ['no algorithm', (claims) => new UnsecuredJWT(claims).encode()],
    [
      'HS256',
      (claims) => new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(own.publicKey)),
    ],
    ['an old nonce', (claims) => signed({ ...claims, Nonce: 'old' })],
    ['no nonce', (claims) => signed({ ...claims, Nonce: undefined })],
    ['another product', (claims) => signed({ ...claims, ProductCode: 'other' })],
    ['another version', (claims) => signed({ ...claims, PublicKeyVersion: 2 })],
    ['spellings that disagree', (claims) => signed({ ...claims, nonce: 'old' })],
    ['a past expiry', (claims) => signed({ ...claims, exp: 1 })],
    ['nothing in it', () => undefined],
  ])('refuses a token with %s', async (_, token) => {
    const { aws, register } = await open();
    aws.script.push(async (request) => reply(200, { Signature: await token(request) }));
    await expect(register()).rejects.toMatchObject({ code: 'invalid_signature' });
  });

  it('takes a version that is signed as text, and a key however its lines end', async () => {
    const { aws, register } = await open();
    aws.script.push(async (request) =>
      reply(200, { Signature: await signed({ ...request, PublicKeyVersion: '1' }) }),
    );
    for (const end of ['\r\n', '\\n', ' '])
      await register({ publicKey: own.publicKey.replaceAll('\n', end) });
    expect(aws.requests).toHaveLength(3);
  });

  it('refuses bad options before it calls AWS', async () => {
    const { aws, register } = await open();
    const weak = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({
      type: 'spki',
      format: 'pem',
    });
    const keys = [undefined, 'key', weak, own.privateKey].map((publicKey) => ({ publicKey }));
    for (const options of [...keys, { publicKeyVersion: 0 }, { productCode: 'a b' }, { endpoint: 'here' }]) {
      const message = expect.stringContaining(Object.keys(options)[0]);
      await expect(register(options)).rejects.toMatchObject({ code: 'invalid_input', message });
    }
    expect(aws.requests).toEqual([]);
  });

  it.each([
    ['platform_not_supported', { platform: 'ec2' }, {}],
    ['wrong_region', { region: 'eu-west-1' }, {}],
    ['api_disabled', { registerUsageDisabled: true }, {}],
    ['invalid_product_code', {}, { productCode: 'other' }],
    ['invalid_key_version', {}, { publicKeyVersion: 9 }],
  ])('fails at once with %s', async (code, settings, options) => {
    const { aws, register } = await open();
    aws.set(settings);
    const error = await register(options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ContainerError);
    expect([error.code, aws.requests.length]).toEqual([code, 1]);
  });

  it('retries what may pass', async () => {
    const { aws, register } = await open();
    aws.script.push(
      () => reply(400, { __type: 'ThrottlingException' }),
      () => 'lost',
    );
    const { nonce } = await register();
    expect(aws.requests.map(({ Nonce }) => Nonce === nonce)).toEqual([false, false, true]);
  });
});
