import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { failureCode } from '../../../base/failure-code.js';
import { EXIT, Failure } from '../../failure.js';
import type { Env } from '../../settings/variables.js';
import { stopSignal } from '../../shutdown.js';
import type { Check } from './check.js';
import { summaryOf } from './findings.js';
import { startLiveCheck } from './live-check.js';

export async function runLiveCheck(variables: Env, { report: file }: { report?: string }): Promise<number> {
  if (file !== undefined) requireWritable(file);
  const live = await startLiveCheck(variables);
  const { check } = live;
  // SIGHUP comes when an SSH connection drops.
  const stopped = Promise.race([stopSignal(), new Promise((resolve) => process.on('SIGHUP', resolve))]);
  const { environment, providerUrl } = check.runtime.settings;
  console.log(`Environment: ${environment}. Ctrl-C ends the check, and gives what it has found so far.`);
  if (environment === 'simulator') console.log('This is not UAE PASS. For that, add --environment staging.');
  if (file === undefined) console.log('No report will be saved. For one, add --report report.json.');
  console.log(`\nOpen ${live.link}\n`);

  await Promise.race([live.ended, stopped]);
  // Saved before anything is printed, because the terminal may be gone.
  if (file !== undefined) console.log(`${save(file, check)}\n`);
  console.log(`What ${new URL(providerUrl).host} did:\n\n${summaryOf(check)}`);
  await live.close();
  return check.failures.size > 0 ? EXIT.failed : EXIT.ok;
}

/** Before the tester has spent their time on it. An older report stays as it is until the end. */
function requireWritable(file: string): void {
  try {
    const found = statSync(file, { throwIfNoEntry: false });
    accessSync(found ? file : dirname(file), constants.W_OK);
    if (file && !found?.isDirectory()) return;
  } catch (error) {
    throw new Failure(`${file} cannot be written (${failureCode(error)}). Give --report another file.`);
  }
  throw new Failure('--report takes the name of a file, as in: --report report.json');
}

/** Gives what to tell the tester. A report that cannot be saved is printed instead. */
function save(file: string, { report, failures }: Check): string {
  const json = JSON.stringify(report, null, 2);
  try {
    writeFileSync(file, `${json}\n`);
    return `The report is in ${file}. To test against it: simulator --like ${file}`;
  } catch (error) {
    failures.add(`${file} cannot be written (${failureCode(error)}). The report is above.`);
    return json;
  }
}
