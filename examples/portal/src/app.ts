import { fileURLToPath } from 'node:url';
import express, { type ErrorRequestHandler, type Express } from 'express';
import session, { type Store } from 'express-session';
import { signedOutNotice, signInButton, uaePass, type UaePassOptions } from 'express-uaepass';
import helmet from 'helmet';
import { accountOf, accountPage } from './account-page.js';
import type { Database } from './database.js';
import { accountsFor } from './linking.js';
import { CREATE_WARNING, MESSAGES } from './messages.js';
import { passwordLogin } from './password-login.js';
import { guideTo } from './samples.js';
import type { UseCase } from './use-cases.js';

export interface PortalSettings {
  db: Database;
  useCase: UseCase;
  /** Where UAE PASS and the portal are. With several processes, give `redisUrl`. */
  options: UaePassOptions & { secret: string };
  /** For the portal's sessions. The default is in the process, and is not for production. */
  store?: Store;
}

const folder = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));

export function createPortal({ db, useCase, options, store }: PortalSettings): Express {
  const auth = uaePass({
    ...options,
    accounts: accountsFor(db, useCase),
    minLevel: useCase.minLevel,
    serviceName: { en: MESSAGES.en.service, ar: MESSAGES.ar.service },
    stylesheetUrl: '/theme.css',
    logoUrl: { onBlack: '/logo-on-black.svg', onWhite: '/logo-on-white.svg' },
    // With no password form on offer, someone who has unlinked would otherwise be led into a second account.
    messages: useCase.automatic && !useCase.manual ? CREATE_WARNING : {},
    afterSignIn: '/account',
    signedOutNotice: true,
  });
  const { origin, protocol } = new URL(options.baseUrl);
  const secure = protocol === 'https:';

  const app = express().set('view engine', 'ejs').set('views', folder('views'));
  app.locals.simulated = options.environment === 'simulator';
  app.use(
    helmet({
      contentSecurityPolicy: {
        directives: { formAction: auth.formAction, upgradeInsecureRequests: secure ? [] : null },
      },
      referrerPolicy: { policy: 'same-origin' },
    }),
  );
  app.use(express.static(folder('public')));
  // The portal's own session comes first, and the middleware keeps its sign-in there.
  app.use(
    session({
      name: secure ? '__Host-portal' : 'portal',
      secret: options.secret,
      store,
      resave: false,
      saveUninitialized: false,
      rolling: true,
      cookie: { sameSite: 'lax', secure, maxAge: 30 * 60_000 },
    }),
  );
  app.use(auth);

  app.use((req, res, next) => {
    const { language } = req.uaePass;
    Object.assign(res.locals, { language, text: MESSAGES[language] });
    res.set('Cache-Control', 'no-store');
    // Another site's page must not post the portal's forms. The middleware checks its own.
    const own = req.get('Sec-Fetch-Site') === 'same-origin' || req.get('Origin') === origin;
    if (own || req.method === 'GET' || req.method === 'HEAD') next();
    else res.status(403).render('problem');
  });

  app.get('/', async (req, res) => {
    if (await accountOf(db, req)) return res.redirect('/account');
    res.render('home', {
      notice: signedOutNotice(req),
      button: signInButton(req, { appearance: 'auto' }),
      guide: guideTo(useCase, MESSAGES[req.uaePass.language]),
    });
  });
  app.use(passwordLogin(db));
  app.use(accountPage(db, auth, useCase));
  app.use((_req, res) => res.status(404).render('problem'));
  app.use(showFault);
  return app;
}

/** Express's own page would show the stack. */
const showFault: ErrorRequestHandler = (error: Error & { status?: number }, _req, res, next) => {
  if (res.headersSent) return next(error);
  const { status = 500 } = error;
  if (status >= 500) console.error(error.stack);
  res.status(status).render('problem', { language: 'en', text: MESSAGES.en, ...res.locals });
};
