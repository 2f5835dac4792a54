import { ApiError } from './errors.ts';

/** The body of a good answer. `route` names the request, as in `GET /v1/records`. */
export function readAnswer(status: number, text: string, route: string): object {
  const body = objectIn(text);
  if (body && status >= 200 && status < 300) return body;
  // Usage with some bad events: the good ones are stored, and the results say which.
  if (status === 422 && Array.isArray(body?.results)) return body;
  const { code, detail, message } = body ?? {};
  if (typeof code === 'string' && typeof detail === 'string') throw new ApiError(status, code, detail);
  const error = gatewayError(status, route);
  const said = typeof message === 'string' && status !== 404 ? ` It said: ${message.slice(0, 500)}` : '';
  throw new ApiError(status, error.code, error.message + said);
}

function objectIn(text: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(text);
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

/** API Gateway answers some requests itself, with no code and little to go on. */
function gatewayError(status: number, route: string): { code: string; message: string } {
  switch (status) {
    case 401:
    case 403:
      return {
        code: 'forbidden',
        message: `The gateway refused ${route}. Check that the credentials are current, belong to the deployment's account and are allowed execute-api:Invoke.`,
      };
    case 404:
      return {
        code: 'route_not_found',
        message: `The deployment has no route ${route}. Check the URL, and that the feature is on in the deployed configuration.`,
      };
    case 413:
      return { code: 'too_large', message: `The request to ${route} is too large. Send less at once.` };
    case 429:
      return { code: 'throttled', message: `The gateway throttled ${route}. Try again in a moment.` };
    default:
      return status >= 500
        ? { code: 'unavailable', message: `${route} failed with status ${status}. Try again in a moment.` }
        : {
            code: 'unexpected_answer',
            message: `The answer to ${route}, with status ${status}, is not Stallkeeper's. Check that the URL is the stack's ApiUrl.`,
          };
  }
}
