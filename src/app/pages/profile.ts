import type { Request, RequestHandler, Response } from 'express';
import type { SessionInfo, UaePass, User } from '../../index.js';
import { maskEmiratesId, nameOf, present, timeFormat } from '../format.js';
import type { Site } from '../site.js';

/** For routes behind `requireSignIn()`. */
export function signedInOn({ uaePass: { user, session } }: Request): { user: User; session: SessionInfo } {
  if (!user || !session) throw new TypeError('This route needs requireSignIn() before it.');
  return { user, session };
}

export function showProfile(site: Site): RequestHandler {
  const time = timeFormat();
  return (req, res) => {
    const { user, session } = signedInOn(req);
    site.show(req, res, (text, language) => {
      const nationality = language === 'ar' ? user.nationalityInArabic : undefined;
      const details = present([
        { label: text.nameInEnglish, value: user.name.en, language: 'en' },
        { label: text.nameInArabic, value: user.name.ar, language: 'ar' },
        { label: text.emiratesId, value: user.emiratesId && maskEmiratesId(user.emiratesId), language: 'en' },
        {
          label: text.nationality,
          value: user.nationality === 'ARE' ? text.uae : (nationality ?? user.nationality),
        },
        { label: text.email, value: user.email, language: 'en' },
        { label: text.mobile, value: user.mobile, language: 'en' },
      ]);
      const times = [
        { label: text.endsIfIdle, value: time(session.expiresAt, language) },
        { label: text.endsAtLatest, value: time(session.endsAt, language) },
      ];
      const { level, isVisitor } = user;
      const content = { name: nameOf(user, language), level, isVisitor, details, times };
      return { view: 'profile', path: '/profile', title: text.profileTitle, content };
    });
  };
}

export function showSessions(site: Site, auth: UaePass): RequestHandler {
  const time = timeFormat();
  async function show(req: Request, res: Response): Promise<void> {
    const { user, session } = signedInOn(req);
    const all = await auth.listSessions(user.uuid);
    site.show(req, res, (text, language) => {
      const sessions = all.toReversed().map(({ id, signedInAt, activeAt }) => ({
        current: id === session.id,
        signedIn: time(signedInAt, language),
        active: time(activeAt, language),
      }));
      return { view: 'sessions', path: '/sessions', title: text.sessionsTitle, content: { sessions } };
    });
  }
  // Express 4 ignores a handler's promise.
  return (req, res, next) => show(req, res).catch(next);
}
