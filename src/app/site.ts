import type { Request, Response } from 'express';
import type { Logger } from 'pino';
import { type Html, markup } from '../html/markup.js';
import { otherLanguage, renderPage } from '../html/page.js';
import { button, type FieldError } from '../html/parts.js';
import type { Language, UaePassOptions } from '../index.js';
import { authPathOf, basePathOf } from '../server/base-path.js';
import { brandingOptions } from '../server/branding.js';
import { type AppMessages, appMessages, bannerFor } from '../server/messages/index.js';
import type { AppConfig } from './config.js';

export interface Page {
  title: string;
  body: Html;
  /** The page's own path, under the base path. The language switch leads back to it. */
  path: string;
  /** Where the language switch leads, for a page that cannot be loaded again. */
  translation?: string;
  /** The body takes the whole width, in place of one narrow card. */
  wide?: boolean;
  notice?: string;
  errors?: readonly FieldError[];
}

/** What the pages share. */
export interface Site {
  /** Empty, or with a slash at the start and none at the end. */
  basePath: string;
  /** With the base path. */
  authPath: string;
  branding: Pick<UaePassOptions, 'logoUrl' | 'stylesheetUrl'>;
  logger: Logger;
  messages: Record<Language, AppMessages>;
  /** Sends the page that `build` describes, in the request's language. */
  show(req: Request, res: Response, build: (text: AppMessages, language: Language) => Page): void;
}

export function createSite(config: AppConfig): Site {
  const basePath = basePathOf(config.auth.baseUrl);
  const authPath = basePath + authPathOf(config.auth);
  const branding = brandingOptions(config, `${basePath}/assets`);
  const messages = appMessages(config.messages);
  const styleSheets = [`${basePath}/assets/style.css`, branding.stylesheetUrl].filter(
    (url) => url !== undefined,
  );

  const links: { path: string; label: keyof AppMessages }[] = [{ path: '/profile', label: 'profileTitle' }];
  if (config.registry) links.push({ path: '/records', label: 'recordTitle' });
  if (config.auth.faceClientId) links.push({ path: '/confirm', label: 'confirmLink' });
  if (config.signing) links.push({ path: '/sign', label: 'signingLink' });

  function navigation(text: AppMessages, current: string): Html {
    const items = links.map(
      ({ path, label }) =>
        markup`<a href="${basePath}${path}"${path === current && markup` aria-current="page"`}>${text[label]}</a>`,
    );
    return markup`<nav aria-label="${text.navigation}">${items}</nav>`;
  }

  const show: Site['show'] = (req, res, build) => {
    const { language, user } = req.uaePass;
    const text = messages[language];
    const { path, translation, errors = [], ...page } = build(text, language);
    const signOut = { label: text.signOut, href: `${authPath}/logout`, method: 'post' } as const;
    const html = renderPage({
      ...page,
      language,
      service: text.serviceName,
      banner: bannerFor(config.auth.environment, text),
      translation: {
        label: text.otherLanguage,
        href: translation ?? `${basePath}${path}?lang=${otherLanguage(language)}`,
      },
      errors: { prefix: text.errorPrefix, heading: text.errorSummaryTitle, fields: errors },
      styleSheets,
      site: {
        home: `${basePath}/`,
        icon: `${basePath}/assets/icon.svg`,
        skipLink: markup`<a class="skip" href="#content">${text.skipToContent}</a>`,
        tools: markup`${user && button(signOut, { quiet: true })}`,
        navigation: markup`${user && navigation(text, path)}`,
        footer: markup`<footer><p>${text.footer}</p></footer>`,
      },
    });
    res.send(html);
  };
  return { basePath, authPath, branding, logger: config.logger, messages, show };
}
