import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, it } from 'vitest';

function find(candidates) {
  return candidates.find((file) => {
    try {
      accessSync(file, constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

const onPath = (...names) =>
  names.flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)));

/** Debian keeps each major version of PostgreSQL in a folder of its own, off the path. */
const POSTGRES = '/usr/lib/postgresql';
const postgresVersions = existsSync(POSTGRES) ? readdirSync(POSTGRES) : [];

export const programs = {
  chromium: find(
    process.env.CHROMIUM_PATH
      ? [process.env.CHROMIUM_PATH]
      : onPath('chromium', 'chromium-browser', 'google-chrome'),
  ),
  'redis-server': find(onPath('redis-server')),
  openssl: find(onPath('openssl')),
  // Debian keeps nginx in a folder that is only on root's path.
  nginx: find([...onPath('nginx'), '/usr/sbin/nginx']),
  caddy: find(onPath('caddy')),
  promtool: find(onPath('promtool')),
  postgres: find([
    ...onPath('postgres'),
    ...postgresVersions.map((major) => `${POSTGRES}/${major}/bin/postgres`),
  ]),
  pgbouncer: find([...onPath('pgbouncer'), '/usr/sbin/pgbouncer']),
  'php-fpm': find([
    ...onPath('php-fpm'),
    ...['8.2', '8.3', '8.4'].map((version) => `/usr/sbin/php-fpm${version}`),
  ]),
  django: existsSync('/usr/lib/python3/dist-packages/django') ? '/usr/bin/python3' : undefined,
  pdfsig: find(onPath('pdfsig')),
  pdftoppm: find(onPath('pdftoppm')),
  pdftotext: find(onPath('pdftotext')),
  qpdf: find(onPath('qpdf')),
};

/** Debian's package, where it is not named after the program. */
const PACKAGES = {
  nginx: 'nginx-light',
  promtool: 'prometheus',
  postgres: 'postgresql',
  django: 'python3-django',
  pdfsig: 'poppler-utils',
  pdftoppm: 'poppler-utils',
  pdftotext: 'poppler-utils',
};

/** A suite that needs programs. Without them it is skipped, saying how to get them; under CI it fails. */
export function describeWith(needed, title, body) {
  const only = process.env.ONLY_PROGRAMS?.split(',');
  const missing = [needed].flat().find((name) => !programs[name] || (only && !only.includes(name)));
  if (!missing) return describe(title, body);
  const elsewhere = missing === 'chromium' ? ', or set CHROMIUM_PATH' : '';
  const advice = `"${title}" needs ${missing}: run "apt-get install ${PACKAGES[missing] ?? missing}"${elsewhere}.`;
  if (process.env.CI === 'true') {
    return it(title, () => {
      throw new Error(advice);
    });
  }
  process.stderr.write(`Skipped: ${advice}\n`);
  return it.skip(title);
}
