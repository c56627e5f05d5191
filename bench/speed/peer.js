// The servers that the product is compared with. Each runs helmet, and answers /api/me with the same JSON.
import * as http from 'node:http';
import express from 'express';
import helmet from 'helmet';
import { createServer, requireSignIn, uaePass } from '../../dist/index.js';
import { parseUser } from '../../dist/protocol/user.js';
import { personNumber } from '../support/people.js';

const {
  PORT,
  BASE_URL,
  REDIS_URL,
  SESSION_POSTGRES_URL,
  DISABLE_TOUCH,
  SESSION_SECRET,
  UAEPASS_URL,
  ISSUER,
} = process.env;
const [clientId, clientSecret] = ['simulator_web', 'simulator_web_secret'];
const GENERAL = 'urn:uae:digitalid:profile:general';

// The product turns ETags off, so its peers get that saving too.
const app = express().disable('etag').use(helmet());

async function withPassport() {
  process.env.NODE_ENV = 'benchmark'; // Express has read it already. This silences a warning about MemoryStore.
  const { default: session } = await import('express-session');
  const { default: passport } = await import('passport');
  const { Strategy } = await import('passport-oauth2');
  const options = {
    authorizationURL: `${UAEPASS_URL}/idshub/authorize?acr_values=urn:safelayer:tws:policies:authentication:level:low`,
    tokenURL: `${UAEPASS_URL}/idshub/token`,
    callbackURL: `${BASE_URL}/auth/callback`,
    clientID: clientId,
    clientSecret,
    customHeaders: { Authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` },
    scope: [GENERAL, `${GENERAL}:profileType`, `${GENERAL}:unifiedId`],
    state: true,
    pkce: true,
  };
  const strategy = new Strategy(options, (_token, _refresh, claims, done) => done(null, parseUser(claims)));
  strategy._oauth2.useAuthorizationHeaderforGET(true);
  strategy.userProfile = (token, done) =>
    strategy._oauth2.get(`${UAEPASS_URL}/idshub/userinfo`, token, (error, body) =>
      done(error, body && JSON.parse(body)),
    );
  passport.use(strategy);
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user, done) => done(null, user));

  let store;
  if (REDIS_URL) {
    const [{ RedisStore }, { createClient }] = [await import('connect-redis'), await import('redis')];
    store = new RedisStore({ client: await createClient({ url: REDIS_URL }).connect() });
  } else if (SESSION_POSTGRES_URL) {
    const PgStore = (await import('connect-pg-simple')).default(session);
    store = new PgStore({
      conString: SESSION_POSTGRES_URL,
      createTableIfMissing: true,
      disableTouch: Boolean(DISABLE_TOUCH),
    });
  }
  app.use(
    session({ secret: SESSION_SECRET, store, resave: false, saveUninitialized: false }),
    passport.session(),
  );
  app.get('/auth/login', passport.authenticate('oauth2'));
  app.get('/auth/callback', passport.authenticate('oauth2', { successRedirect: '/profile' }));
  app.get('/api/me', (req, res) => (req.user ? res.json(req.user) : res.sendStatus(401)));
}

async function withOpenIdConnect() {
  const { auth, requiresAuth } = (await import('express-openid-connect')).default;
  app.use(
    auth({
      ...{
        issuerBaseURL: ISSUER,
        baseURL: BASE_URL,
        secret: SESSION_SECRET,
        clientID: clientId,
        clientSecret,
      },
      authorizationParams: { response_type: 'code', response_mode: 'query' },
      routes: { login: '/auth/login', callback: '/auth/callback' },
      authRequired: false,
      enableTelemetry: false,
    }),
  );
  app.get('/api/me', requiresAuth(), (req, res) => res.json(req.oidc.user.profile));
}

/** The README's example. Its audit events go nowhere, as they do by default. */
function readme() {
  app.use(
    uaePass({
      baseUrl: BASE_URL,
      environment: 'simulator',
      providerUrl: UAEPASS_URL,
      clientId,
      clientSecret,
      rateLimit: 1e9,
    }),
  );
  app.get('/api/me', requireSignIn({ minLevel: 'SOP2' }), (req, res) => res.json(req.uaePass.user));
}

function bare() {
  const user = parseUser(personNumber(0));
  app.get('/api/me', (_req, res) => res.json(user));
}

await { passport: withPassport, 'express-openid-connect': withOpenIdConnect, readme, bare }[
  process.argv[2]
]();
const server = process.env.STOCK ? http.createServer({ keepAliveTimeout: 65_000 }, app) : createServer(app);
server.listen(PORT, '127.0.0.1');
