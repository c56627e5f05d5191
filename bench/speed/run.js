// npm run bench [-- part ...]. Each file in parts/ is a part. The method is in docs/performance.md.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename } from 'node:path';
import { pinLoad } from '../support/processes.js';
import { stopAll } from './harness.js';

const parts = readdirSync(new URL('parts', import.meta.url)).map((file) => basename(file, '.js'));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : parts;
if (wanted.some((part) => !parts.includes(part))) throw new Error(`The parts are: ${parts.join(', ')}.`);

pinLoad();
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const part of wanted) {
  const { default: measure } = await import(`./parts/${part}.js`);
  try {
    await measure();
  } finally {
    await stopAll();
  }
}
process.exit(0);
