// Collects one signed file, apart from the simulator, and prints what that cost. parts/signing.js starts it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { checkSignedFile } from '../../dist/signing/check/signed-file.js';
import { signingClient } from '../../dist/signing/index.js';

const { options, small, job } = JSON.parse(process.argv[2]);

/** Node's own maxRSS would start from the peak of the process that started this one. */
const memory = (name) =>
  1024 * new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync('/proc/self/status', 'utf8'))[1];

async function cpuMs(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

const signing = signingClient(options);
// A small file first loads everything that collecting needs.
assert.equal((await signing.collect(small)).status, 'signed');
const idle = memory('VmRSS');
const collectMs = await cpuMs(async () => assert.equal((await signing.collect(job)).status, 'signed'));
const peakBytes = memory('VmHWM') - idle;

const { pdf } = await signingClient({ ...options, longTerm: false }).collect(job);
const checkMs = await cpuMs(() => checkSignedFile(pdf, job));
console.log(JSON.stringify({ checkMs, collectMs, peakBytes }));
process.exit(0);
