import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';

const SMALLEST_WINDOW_BITS = 9;

/** zlib's buffers are sized to the input, since setting up its default ones takes longer than compressing an item. */
export function compress(bytes: Uint8Array): Buffer {
  const windowBits = Math.min(
    Math.max(Math.ceil(Math.log2(bytes.length)), SMALLEST_WINDOW_BITS),
    constants.Z_MAX_WINDOWBITS,
  );
  return deflateRawSync(bytes, { windowBits, memLevel: windowBits - 7, chunkSize: 2 ** (windowBits - 1) });
}

export function decompress(bytes: Uint8Array): Buffer {
  return inflateRawSync(bytes, { chunkSize: Math.max(4 * bytes.length, constants.Z_MIN_CHUNK) });
}
