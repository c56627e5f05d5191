import type { RequestHandler } from 'express';
import type { UaePassOptions } from '../index.js';
import type { ServerConfig } from './config.js';

/** The options that point the pages at the operator's own logos and style sheet. `folder` includes the base path. */
export function brandingOptions(
  { logo, logoOnBlack, logoOnWhite, stylesheet }: ServerConfig,
  folder: string,
): Pick<UaePassOptions, 'logoUrl' | 'stylesheetUrl'> {
  const eitherColour = `${folder}/logo`;
  const eachColour = {
    onBlack: logoOnBlack ? `${folder}/logo-on-black` : eitherColour,
    onWhite: logoOnWhite ? `${folder}/logo-on-white` : eitherColour,
  };
  return {
    logoUrl: logoOnBlack || logoOnWhite ? eachColour : logo && eitherColour,
    stylesheetUrl: stylesheet ? `${folder}/custom.css` : undefined,
  };
}

/** Serves those files. `folder` is without the base path. */
export function serveBranding(config: ServerConfig, folder: string): RequestHandler {
  const files = new Map([
    [`${folder}/logo`, config.logo],
    [`${folder}/logo-on-black`, config.logoOnBlack],
    [`${folder}/logo-on-white`, config.logoOnWhite],
    [`${folder}/custom.css`, config.stylesheet ? { type: 'css', bytes: config.stylesheet } : undefined],
  ]);
  return (req, res, next) => {
    const file = files.get(req.path);
    if (!file || (req.method !== 'GET' && req.method !== 'HEAD')) return next();
    // An SVG file can hold a script, and this is the application's own origin.
    res.set({ 'Cache-Control': 'public, max-age=3600', 'Content-Security-Policy': 'sandbox' });
    res.type(file.type).send(file.bytes);
  };
}
