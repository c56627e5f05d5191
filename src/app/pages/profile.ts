import type { Request, RequestHandler, Response } from 'express';
import { type Html, markup } from '../../html/markup.js';
import { actions, type Action, button, rows } from '../../html/parts.js';
import type { Language, SessionInfo, UaePass, User } from '../../index.js';
import type { AppMessages } from '../../server/messages/index.js';
import { formatTime, maskEmiratesId, nameOf, nationalityOf } from '../format.js';
import type { Site } from '../site.js';

/** For routes behind `requireSignIn()`. */
export function signedInOn({ uaePass: { user, session } }: Request): { user: User; session: SessionInfo } {
  if (!user || !session) throw new TypeError('This route needs requireSignIn() before it.');
  return { user, session };
}

export function showProfile(site: Site): RequestHandler {
  return (req, res) => {
    const { user, session } = signedInOn(req);
    site.show(req, res, (text, language) => {
      const name = nameOf(user, language);
      const times = rows([
        { label: text.endsIfIdle, value: formatTime(session.expiresAt, language) },
        { label: text.endsAtLatest, value: formatTime(session.endsAt, language) },
      ]);
      const thisSession = markup`${times}<p class="note">${text.uaeTime}</p>
<p><a href="${site.basePath}/sessions">${text.viewSessions}</a></p>
${button(signOutEverywhere(site, text), { quiet: true })}`;
      const body = markup`${name && markup`<p class="lead"><bdi>${name}</bdi></p>`}
<div class="columns">${card(text.details, details(user, text, language))}
<div class="stack">${card(text.accountLevel, level(user, text))}${card(text.session, thisSession)}</div></div>`;
      return { path: '/profile', title: text.profileTitle, wide: true, body };
    });
  };
}

export function showSessions(site: Site, auth: UaePass): RequestHandler {
  async function show(req: Request, res: Response): Promise<void> {
    const { user, session } = signedInOn(req);
    const all = await auth.listSessions(user.uuid);
    site.show(req, res, (text, language) => {
      const sections = all.toReversed().map(({ id, signedInAt, activeAt }) => {
        const times = rows([
          { label: text.signedInAt, value: formatTime(signedInAt, language) },
          { label: text.lastActive, value: formatTime(activeAt, language) },
        ]);
        return markup`<section class="end"><h2>${id === session.id ? text.thisDevice : text.otherDevice}</h2>${times}</section>\n`;
      });
      const body = markup`${sections}<p class="note">${text.uaeTime}</p>${actions([signOutEverywhere(site, text)])}`;
      return { path: '/sessions', title: text.sessionsTitle, body };
    });
  }
  // Express 4 ignores a handler's promise.
  return (req, res, next) => show(req, res).catch(next);
}

function card(heading: string, content: Html): Html {
  return markup`<section class="card"><h2>${heading}</h2>\n${content}</section>`;
}

function details(user: User, text: AppMessages, language: Language): Html {
  const list = rows([
    { label: text.nameInEnglish, value: user.name.en, language: 'en' },
    { label: text.nameInArabic, value: user.name.ar, language: 'ar' },
    { label: text.emiratesId, value: user.emiratesId && maskEmiratesId(user.emiratesId), language: 'en' },
    { label: text.nationality, value: user.nationality === 'ARE' ? text.uae : nationalityOf(user, language) },
    { label: text.email, value: user.email, language: 'en' },
    { label: text.mobile, value: user.mobile, language: 'en' },
  ]);
  return markup`${list}<p class="note">${text.detailsNote}</p>`;
}

function level({ level, isVisitor }: User, text: AppMessages): Html {
  return markup`<p class="tags">
<span class="tag${level !== 'SOP1' && ' success'}">${text[`${level}Name`]} · <bdi lang="en">${level}</bdi></span>
${isVisitor && markup`<span class="tag">${text.visitor}</span>`}</p>
<p>${text[`${level}Meaning`]}</p>`;
}

function signOutEverywhere({ authPath }: Site, text: AppMessages): Action {
  return { label: text.signOutEverywhere, href: `${authPath}/logout-everywhere`, method: 'post' };
}
