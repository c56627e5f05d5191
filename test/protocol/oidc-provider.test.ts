import Provider from 'oidc-provider';
import { expect, it } from 'vitest';
import { startSite } from '../support/apps.js';
import { listen } from '../support/servers.js';
import { PEOPLE } from '../support/simulator.js';
import { visitor } from '../support/visitor.js';

const GENERAL = 'urn:uae:digitalid:profile:general';

it('signs in against oidc-provider, which requires PKCE, in the form style', async () => {
  const { server, url } = await listen();
  const options = {
    environment: 'simulator',
    providerUrl: url,
    clientId: 'portal',
    clientSecret: 'portal-secret',
  };
  // Its userinfo answers only for the openid scope. The ID token that this adds is dropped.
  const portal = await startSite({
    simulator: { options },
    tokenRequest: 'form',
    scope: `openid ${GENERAL}`,
  });
  const provider = new Provider(url, {
    clients: [
      { client_id: 'portal', client_secret: 'portal-secret', redirect_uris: [`${portal.url}/auth/callback`] },
    ],
    routes: { authorization: '/idshub/authorize', token: '/idshub/token', userinfo: '/idshub/userinfo' },
    claims: { openid: ['sub'], [GENERAL]: ['uuid', 'userType', 'fullnameEN'] },
    pkce: { required: () => true },
    findAccount: (_context, accountId) => ({
      accountId,
      claims: () => ({ ...PEOPLE.national, sub: accountId }),
    }),
  });
  server.on('request', provider.callback());

  const [browser, atProvider] = [portal.visitor(), visitor(url)];
  let { location } = (await browser.get('/auth/login?returnTo=/private')).headers;
  const forms = [{ prompt: 'login', login: 'sample' }, { prompt: 'consent' }];
  while (!location.startsWith(portal.url)) {
    const sent = location.includes('/interaction/')
      ? atProvider.post(location, forms.shift())
      : atProvider.get(location);
    location = (await sent).headers.location;
  }

  expect((await browser.get(location)).headers.location).toBe('/private');
  expect((await browser.get('/private')).body).toMatchObject({
    uuid: PEOPLE.national.uuid,
    name: { en: 'Sample National' },
  });
});
