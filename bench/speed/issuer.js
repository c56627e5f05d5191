import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { parseUser } from '../../dist/protocol/user.js';

/** express-openid-connect needs discovery and a signed ID token, which UAE PASS lacks. This gives it its sessions. */
export async function startIssuer() {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const server = createServer(async (req, res) => {
    const form = new URLSearchParams(Buffer.concat(await req.toArray()).toString());
    const replies = {
      '/.well-known/openid-configuration': {
        ...{
          issuer: url,
          authorization_endpoint: `${url}/authorize`,
          token_endpoint: `${url}/token`,
          jwks_uri: `${url}/keys`,
        },
        ...{ id_token_signing_alg_values_supported: ['RS256'], response_types_supported: ['code'] },
      },
      '/keys': { keys: [publicKey.export({ format: 'jwk' })] },
      '/token': { access_token: 'token', token_type: 'Bearer', expires_in: 3600, id_token: form.get('code') },
    };
    res.setHeader('content-type', 'application/json').end(JSON.stringify(replies[req.url]));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;

  /** The code is the ID token itself. */
  function authorize(location, { person }) {
    const { client_id: aud, nonce, state, redirect_uri } = Object.fromEntries(new URL(location).searchParams);
    const iat = Math.floor(Date.now() / 1000);
    const claims = {
      iss: url,
      aud,
      nonce,
      iat,
      exp: iat + 3600,
      sub: person.uuid,
      profile: parseUser(person),
    };
    const signed = `${encode({ alg: 'RS256' })}.${encode(claims)}`;
    const code = `${signed}.${sign('sha256', Buffer.from(signed), privateKey).toString('base64url')}`;
    return `${redirect_uri}?${new URLSearchParams({ code, state })}`;
  }
  return { url, authorize };
}
