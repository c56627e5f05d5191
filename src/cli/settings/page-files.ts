import { extname } from 'node:path';
import type { SettingProblem } from '../../base/setting-checks.js';
import { Failure } from '../failure.js';
import { decodeText, describeText, readBytes, readText } from '../text-file.js';
import { type Env, PAGE_FILES } from './variables.js';

interface Logo {
  /** The extension that fits the bytes, whatever the file is called. */
  type: string;
  bytes: Buffer;
}

export interface PageFiles {
  logo?: Logo;
  logoOnBlack?: Logo;
  logoOnWhite?: Logo;
  stylesheet?: string;
}

/** How each picture that browsers show begins, read as Latin-1. */
const SIGNATURES = Object.entries({
  '.png': /^\x89PNG\r\n/,
  '.jpg': /^\xFF\xD8\xFF/,
  '.webp': /^RIFF.{4}WEBP/s,
  '.gif': /^GIF8[79]a/,
  '.avif': /^.{4}ftypavi[fs]/s,
  '.bmp': /^BM.{4}\0{4}/s,
});

/** The logos and the style sheet. A logo that no browser could show is left out with a warning: it keeps nobody out. */
export function readPageFiles(env: Env): {
  files: PageFiles;
  problems: SettingProblem[];
  warnings: SettingProblem[];
} {
  const problems: SettingProblem[] = [];
  const warnings: SettingProblem[] = [];

  function read<T>([setting = '']: string[], reader: (path: string, setting: string) => T): T | undefined {
    const path = env[setting]?.trim();
    try {
      return path ? reader(path, setting) : undefined;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      problems.push({ setting, message: `is no use: ${error.message}` });
      return undefined;
    }
  }

  function readLogo(path: string, setting: string): Logo | undefined {
    const bytes = readBytes(path);
    const { type, fault } = pictureIn(bytes);
    if (type) return { type, bytes };
    if (!/^\.(svg|png|webp|jpe?g)$/i.test(extname(path))) {
      throw new Failure(`${path} is not an SVG, PNG, WebP or JPEG file.`);
    }
    warnings.push({ setting, message: `is not shown: ${path} ${fault}.` });
    return undefined;
  }

  const logo = read(PAGE_FILES.logo, readLogo);
  const logoOnBlack = read(PAGE_FILES.logoOnBlack, readLogo);
  const logoOnWhite = read(PAGE_FILES.logoOnWhite, readLogo);
  const stylesheet = read(PAGE_FILES.stylesheet, readStylesheet);

  const isSet = ([name]: [string]): boolean => !!env[name]?.trim();
  const [missing, ...alsoMissing] = [PAGE_FILES.logoOnBlack, PAGE_FILES.logoOnWhite].filter(
    (one) => !isSet(one),
  );
  if (missing && alsoMissing.length === 0 && !isSet(PAGE_FILES.logo)) {
    const message = `is required with the other colour's logo, unless ${PAGE_FILES.logo[0]} is set`;
    problems.push({ setting: missing[0], message });
  }
  const bothButtons = !!(logoOnBlack ?? logo) && !!(logoOnWhite ?? logo);
  return {
    files: { ...(bothButtons && { logo, logoOnBlack, logoOnWhite }), stylesheet },
    problems,
    warnings,
  };
}

function pictureIn(bytes: Buffer): { type: string; fault?: never } | { type?: never; fault: string } {
  const start = bytes.toString('latin1', 0, 16);
  const [type] = SIGNATURES.find(([, signature]) => signature.test(start)) ?? [];
  if (type) return { type };
  if (start.startsWith('\x1F\x8B'))
    return { fault: 'is compressed. Unpack it, or save it again as plain SVG' };

  const text = decodeText(bytes) ?? bytes.toString('latin1');
  // The first element, after any declaration, doctype and comments.
  const [root = '', name = ''] = /<([A-Za-z][\w:-]*)[^>]*>/.exec(text.replace(/<!--.*?-->/gs, '')) ?? [];
  if (!text.trimStart().startsWith('<') || !/(^|:)svg$/.test(name)) {
    return { fault: describeText(text) ?? 'is not an SVG, PNG, WebP or JPEG picture' };
  }
  if (!/\sxmlns(:\w+)?\s*=\s*["'](&\w+;|http:\/\/www\.w3\.org\/2000\/svg)["']/.test(root)) {
    return { fault: 'needs xmlns="http://www.w3.org/2000/svg" in its <svg> tag' };
  }
  return root.endsWith('/>') || text.includes(`</${name}`) ? { type: '.svg' } : { fault: 'is cut short' };
}

function readStylesheet(path: string): string {
  const text = readText(path);
  const kind = text.trim() && describeText(text);
  if (kind) throw new Failure(`${path} ${kind}.`);
  return text;
}
