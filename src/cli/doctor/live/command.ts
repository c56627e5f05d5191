import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { failureCode } from '../../../base/failure-code.js';
import type { LiveReport } from '../../../simulator/report.js';
import { EXIT, Failure } from '../../failure.js';
import type { Env } from '../../settings/variables.js';
import { stopSignal } from '../../shutdown.js';
import { tableOf } from './table.js';
import { startLiveCheck } from './live-check.js';

export async function runLiveCheck(variables: Env, { report: file }: { report?: string }): Promise<number> {
  if (file !== undefined) requireWritable(file);
  const check = await startLiveCheck(variables);
  const stopped = stopSignal();
  const { runtime, report, trials } = check.run;
  const { environment, providerUrl } = runtime.settings;
  console.log(`Environment: ${environment}. Ctrl-C ends the check, and gives what it has found so far.`);
  if (environment === 'simulator') console.log('This is not UAE PASS. For that, add --environment staging.');
  if (file === undefined) console.log('No report will be saved. For one, add --report report.json.');
  console.log(`\nOpen ${check.link}\n`);

  await Promise.race([check.ended, stopped]);
  console.log(`What ${new URL(providerUrl).host} did:\n\n${tableOf(check.run)}`);
  if (file !== undefined) save(file, report);
  await check.close();
  const failed = report.scopes === null && trials.some(({ verdict }) => verdict !== 'stopped');
  return failed ? EXIT.failed : EXIT.ok;
}

/** Before the person has spent their time on it. An older report stays as it is until the end. */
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

function save(file: string, report: LiveReport): void {
  const json = JSON.stringify(report, null, 2);
  try {
    writeFileSync(file, `${json}\n`);
  } catch (error) {
    console.log(`\n${json}`);
    throw new Failure(`${file} cannot be written (${failureCode(error)}). The report is above.`, EXIT.failed);
  }
  console.log(`\nThe report is in ${file}. To test against it: simulator --like ${file}`);
}
