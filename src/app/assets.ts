import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import express, { Router } from 'express';
import { serveBranding } from '../server/branding.js';
import type { AppConfig } from './config.js';

/** The style sheet, the icon, the fonts and the operator's own files. Nothing comes from a CDN. */
export function assets(config: AppConfig): Router {
  const fonts = dirname(
    createRequire(import.meta.url).resolve('@fontsource/ibm-plex-sans-arabic/package.json'),
  );
  const serve = (folder: string): express.Handler =>
    express.static(folder, { index: false, redirect: false });
  const router = Router().use((_req, res, next) => {
    res.setHeader('Cache-Control', 'public, max-age=3600');
    next();
  });
  return router
    .use(serveBranding(config, ''))
    .use('/fonts', serve(join(fonts, 'files')))
    .use(serve(fileURLToPath(new URL('../../public', import.meta.url))))
    .use((_req, res) => res.set('Cache-Control', 'no-store').sendStatus(404));
}
