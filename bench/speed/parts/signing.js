import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { signingClient } from '../../../dist/signing/index.js';
import { pdfOfSize } from '../../../test/signing/pdfs.js';
import { megabytes, ROUNDS, simulator, whole } from '../harness.js';
import { spread } from '../load.js';

const COLLECTOR = fileURLToPath(new URL('../collector.js', import.meta.url));
const signer = { level: 'SOP3', emiratesId: '784190000000011' };

export default async function measure() {
  const signing = signingClient(simulator.signing);
  async function signedJob(bytes) {
    const { url, job } = await signing.start({ pdf: pdfOfSize(bytes), signer, returnUrl: simulator.url });
    await simulator.sign(url);
    return job;
  }

  const small = await signedJob(2000);
  console.log("\nCollecting a signed PDF, in a new process each round. Times are that process's CPU time.");
  console.log(
    '| File | The check | All of collect() | Peak above idle | Highest peak |\n|--:|--:|--:|--:|--:|',
  );
  for (const size of [1, 5, 10, 20]) {
    const job = await signedJob(size * 2 ** 20);
    const input = JSON.stringify({ options: simulator.signing, small, job });
    const rounds = [];
    while (rounds.length < ROUNDS) {
      const { stdout } = await promisify(execFile)('taskset', [
        '-c',
        '0',
        process.execPath,
        COLLECTOR,
        input,
      ]);
      rounds.push(JSON.parse(stdout));
    }
    const [check, collect, peak] = ['checkMs', 'collectMs', 'peakBytes'].map((key) =>
      spread(rounds.map((round) => round[key])),
    );
    console.log(
      `| ${size} MB | ${whole(check.median)} ms | ${whole(collect.median)} ms | ${megabytes(peak.median)} | ${megabytes(peak.high)} |`,
    );
    await signing.discard(job);
  }
}
