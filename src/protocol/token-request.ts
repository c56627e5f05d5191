import { randomUUID } from 'node:crypto';
import type { OutboundRequest } from '../base/outbound.js';
import type { TokenRequest } from './options.js';

/** Reshapes the standard form request that openid-client makes into the style that UAE PASS is to get. */
export function styleTokenRequest(
  style: TokenRequest,
  url: string,
  request: OutboundRequest,
): [url: string, request: OutboundRequest] {
  const as = (type: string, body: string): OutboundRequest => ({
    ...request,
    headers: { ...request.headers, 'content-type': type },
    body,
  });

  switch (style) {
    case 'form':
      return [url, request];
    case 'multipart':
      // As in the official sample: the header has no boundary, and the parameters are in the query.
      return [`${url}?${request.body ?? ''}`, as('multipart/form-data', '')];
    case 'multipart-body': {
      const boundary = randomUUID();
      const parts = [...new URLSearchParams(request.body)].map(
        ([name, value]) =>
          `--${boundary}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`,
      );
      return [url, as(`multipart/form-data; boundary=${boundary}`, `${parts.join('')}--${boundary}--\r\n`)];
    }
  }
}
