export type ImageErrorCode =
  'invalid_image' | 'invalid_argument' | 'tag_exists' | 'image_not_found' | 'upload_failed';

/** The message names the cause and the mend. */
export class ImageError extends Error {
  override readonly name = 'ImageError';
  readonly code: ImageErrorCode;

  constructor(code: ImageErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function damaged(what: string): ImageError {
  return new ImageError('invalid_image', `${what} Build or export the image again.`);
}
