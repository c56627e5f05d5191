import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startProgram } from '../../../examples/gateway/proxy.js';
import { freePort } from '../../support/free-port.js';
import { programs } from '../../support/programs.js';

const read = (file) => readFileSync(new URL(file, import.meta.url), 'utf8');

/** PHP-FPM, with `script` as index.php and as verified.php. `edit` points the example's nginx file at them. */
export async function startPhp(script) {
  const port = await freePort();
  const pool = `[global]\nerror_log = log\n[www]\nlisten = 127.0.0.1:${port}\npm = static\npm.max_children = 2\n`;
  let root;
  function command(folder) {
    root = folder;
    const settings = ['post_max_size=30M', 'upload_max_filesize=30M', `session.save_path=${folder}`];
    const flags = [
      '--nodaemonize',
      '--allow-to-run-as-root',
      '-n',
      '-p',
      folder,
      '-y',
      join(folder, 'pool.conf'),
    ];
    return [programs['php-fpm'], ...flags, ...settings.flatMap((setting) => ['-d', setting])];
  }
  const stop = await startProgram(command, {
    files: { 'pool.conf': pool, 'index.php': read(script), 'verified.php': read(script) },
    port,
  });
  return { port, stop, edit: (file) => file.replace('/var/www/html', root) };
}

export async function startDjango() {
  const port = await freePort();
  const files = { 'permits.py': read('permits.py') };
  return { port, stop: await startProgram(() => [programs.django, 'permits.py', port], { files, port }) };
}
