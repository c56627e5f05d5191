import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import express, { Router } from 'express';
import type { AppConfig } from './config.js';

export const LOGO_PATH = '/assets/logo';

/** The style sheet, the icon, the type and the service's own copy of the logo. Nothing comes from a CDN. */
export function assets({ logo }: AppConfig): Router {
  const fonts = dirname(
    createRequire(import.meta.url).resolve('@fontsource/ibm-plex-sans-arabic/package.json'),
  );
  const serve = (folder: string): express.Handler =>
    express.static(folder, { index: false, redirect: false });
  const router = Router().use((_req, res, next) => {
    res.setHeader('Cache-Control', 'public, max-age=3600');
    next();
  });
  if (logo) router.get('/logo', (_req, res) => res.type(logo.type).send(logo.bytes));
  return router
    .use('/fonts', serve(join(fonts, 'files')))
    .use(serve(fileURLToPath(new URL('../../public', import.meta.url))))
    .use((_req, res) => res.set('Cache-Control', 'no-store').sendStatus(404));
}
