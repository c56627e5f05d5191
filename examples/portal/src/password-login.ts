import { promisify } from 'node:util';
import express, { type Router } from 'express';
import { rateLimit } from 'express-rate-limit';
import type { Database } from './database.js';
import { MESSAGES } from './messages.js';
import { checkPassword } from './passwords.js';

declare module 'express-session' {
  interface SessionData {
    /** Set by the password login only. */
    accountId: number;
  }
}

/** The login that the portal had before UAE PASS. It has a page of its own, and knows nothing of linking. */
export function passwordLogin(db: Database): Router {
  const router = express.Router();

  router.get('/login', (_req, res) => res.render('login', { username: '', errors: {} }));

  // The lockout guards one account. This slows someone who tries a password on many.
  const limit = rateLimit({ limit: 30, handler: (_req, res) => res.status(429).render('problem') });

  router.post('/login', limit, express.urlencoded({ limit: '16kb' }), async (req, res) => {
    const form = { ...req.body } as Record<string, unknown>;
    const username = typeof form.username === 'string' ? form.username.trim() : '';
    const password = typeof form.password === 'string' ? form.password : '';
    const text = MESSAGES[req.uaePass.language];
    const askAgain = (errors: object): void => res.status(400).render('login', { username, errors });
    if (!username || !password) {
      return askAgain({ username: !username && text.noUsername, password: !password && text.noPassword });
    }
    const account = await checkPassword(db, { username, password });
    if (!account) return askAgain({ username: text.wrong, password: text.passwordAgain });

    // A new session id, so that one planted in this browser beforehand is worth nothing.
    await promisify(req.session.regenerate.bind(req.session))();
    req.session.accountId = account.id;
    await promisify(req.session.save.bind(req.session))();
    res.redirect(303, '/account');
  });

  return router;
}
