import { readFileSync } from 'node:fs';
import ejs from 'ejs';
import type { Request, Response } from 'express';
import type { Logger } from 'pino';
import type { Language } from '../index.js';
import { authPathOf, basePathOf } from '../server/base-path.js';
import type { AppConfig } from './config.js';
import type { Row } from './format.js';
import { type AppMessages, appMessages } from '../server/messages/index.js';

const VIEWS = [
  'layout',
  'rows',
  'home',
  'profile',
  'sessions',
  'confirm',
  'confirmed',
  'record',
  'problem',
] as const;
type View = (typeof VIEWS)[number];

export interface Page {
  view: View;
  title: string;
  /** The page's own path, under the base path. The language switch leads back to it. */
  path: string;
  /** Where the language switch leads, for a page that cannot be loaded again. */
  translation?: string;
  content: object;
}

/** What the pages share. */
export interface Site {
  /** Empty, or with a slash at the start and none at the end. */
  basePath: string;
  logger: Logger;
  messages: Record<Language, AppMessages>;
  /** Sends the page that `build` describes, in the request's language. */
  show(req: Request, res: Response, build: (text: AppMessages, language: Language) => Page): void;
}

export function createSite(config: AppConfig): Site {
  const basePath = basePathOf(config.auth.baseUrl);
  const authPath = basePath + authPathOf(config.auth);
  const messages = appMessages(config.messages);
  const render = Object.fromEntries(VIEWS.map((view) => [view, compile(view)])) as Record<
    View,
    ejs.TemplateFunction
  >;
  const { environment, faceClientId } = config.auth;
  const links = [
    { path: '/profile', label: 'profileTitle' },
    ...(config.registry ? [{ path: '/records', label: 'recordTitle' }] : []),
    ...(faceClientId ? [{ path: '/confirm', label: 'confirmLink' }] : []),
  ];

  const rows = (list: Row[]): string => render.rows({ list });

  const show: Site['show'] = (req, res, build) => {
    const { language, user } = req.uaePass;
    const text = messages[language];
    const other = language === 'en' ? 'ar' : 'en';
    const {
      view,
      title,
      path,
      translation = `${basePath}${path}?lang=${other}`,
      content,
    } = build(text, language);
    const main = render[view]({ text, basePath, authPath, title, rows, ...content });
    const banner = environment === 'production' ? undefined : text[`${environment}Banner`];
    const frame = {
      text,
      basePath,
      authPath,
      title,
      path,
      language,
      other,
      translation,
      banner,
      links,
      signedIn: !!user,
    };
    res.send(render.layout({ ...frame, main }));
  };
  return { basePath, logger: config.logger, messages, show };
}

function compile(view: View): ejs.TemplateFunction {
  const template = readFileSync(new URL(`../../views/${view}.ejs`, import.meta.url), 'utf8');
  return ejs.compile(template, { strict: true, localsName: 'page', compileDebug: false });
}
