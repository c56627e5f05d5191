import { hash } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { Html, markup } from './markup.js';
import { errorSummary, type FieldError, languageAttributes, successNotice } from './parts.js';
import { STYLE } from './style.js';

/** A whole page. Every page that the package shows is one of these. */
export interface Page {
  language: 'en' | 'ar';
  /** Whose page it is. */
  service: string;
  /** The heading, and the start of the tab's title. */
  title: string;
  body: Html;
  /** Warns that this is not the real thing. */
  banner?: string;
  /** This page in the other language. */
  translation?: { label: string; href: string };
  /** Says that something was done, above the heading. */
  notice?: string;
  /** What was wrong with a form. `prefix` goes first in the tab's title, so a screen reader says it first. */
  errors?: { prefix: string; heading: string; fields: readonly FieldError[] };
  /** The body takes the whole width, in place of one narrow card. */
  wide?: boolean;
  /** More CSS, after ours. It is not escaped. */
  style?: string;
  /** URLs, loaded after ours. */
  styleSheets?: readonly string[];
  /** What a site with several pages adds around each. */
  site?: { home: string; icon: string; skipLink: Html; tools: Html; navigation: Html; footer: Html };
}

export function otherLanguage(language: Page['language']): Page['language'] {
  return language === 'en' ? 'ar' : 'en';
}

export function renderPage(page: Page): string {
  const { language, service, title, style = '', styleSheets = [], site } = page;
  const errors = page.errors?.fields.length ? page.errors : undefined;
  return markup`<!doctype html>
<html${languageAttributes(language)}>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${errors && `${errors.prefix}: `}${title} – ${service}</title>
<link rel="icon" href="${site?.icon ?? 'data:,'}">
<style>${new Html(STYLE + style)}</style>
${styleSheets.map((url) => markup`<link rel="stylesheet" href="${url}">`)}
</head>
<body>
${header(page)}
<main id="content"><div class="${page.wide ? 'wide' : 'narrow card'}">
${successNotice(page.notice)}${errors && errorSummary(errors.heading, errors.fields)}
<h1>${title}</h1>
${page.body}
</div></main>
${site?.footer}
</body>
</html>`.text;
}

function header({ language, service, banner, translation, site }: Page): Html {
  const other = otherLanguage(language);
  const name = site
    ? markup`<a class="service" href="${site.home}"><bdi>${service}</bdi></a>`
    : markup`<bdi class="service">${service}</bdi>`;
  const languageLink =
    translation &&
    markup`<a href="${translation.href}" lang="${other}" hreflang="${other}">${translation.label}</a>`;
  return markup`<header>${site?.skipLink}
${banner && markup`<p class="banner">${banner}</p>`}
<div class="bar">${name}${languageLink}${site?.tools}</div>
${site?.navigation}</header>`;
}

/** What a content security policy's `style-src` needs, to allow a page's inline style. */
export function styleHash(style = ''): string {
  return `'sha256-${hash('sha256', STYLE + style, 'base64')}'`;
}

/** Where a page may load from and post to, besides its own origin. Without `formAction`, a form may lead anywhere. */
export interface Allowed {
  styleOrigins?: readonly string[];
  imageOrigins?: readonly string[];
  formAction?: readonly string[];
}

/** Sends a page under a policy of its own, which allows no script. */
export function sendHtmlPage(res: ServerResponse, page: Page, allowed: Allowed = {}): void {
  const { styleOrigins = [], imageOrigins = [], formAction } = allowed;
  const policy = [
    ['default-src', "'none'"],
    ['style-src', "'self'", styleHash(page.style), ...styleOrigins],
    // A style sheet may bring fonts and images from its own origin.
    ['font-src', "'self'", 'data:', ...styleOrigins],
    ['img-src', "'self'", 'data:', ...new Set([...styleOrigins, ...imageOrigins])],
    ['base-uri', "'none'"],
    ['frame-ancestors', "'none'"],
    ...(formAction ? [['form-action', ...formAction]] : []),
  ];
  const html = renderPage(page);
  res.setHeader('Content-Security-Policy', policy.map((directive) => directive.join(' ')).join('; '));
  res.setHeader('X-Content-Type-Options', 'nosniff');
  res.setHeader('Content-Type', 'text/html; charset=utf-8');
  res.setHeader('Content-Length', Buffer.byteLength(html));
  res.end(html);
}
