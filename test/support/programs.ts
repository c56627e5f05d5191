import { accessSync, constants } from 'node:fs';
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
};

/** Debian's package, where it is not named after the program. */
const PACKAGES = { nginx: 'nginx-light', promtool: 'prometheus' };

/** A suite that needs programs. Without them it is skipped, saying how to get them; under CI it fails. */
export function describeWith(needed, title, body) {
  const missing = [needed].flat().find((name) => !programs[name]);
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
