// A report that a release wrote, of a simulator that was set to differ. It must always open: never regenerate it.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { checkSimulator } from '../support/live-check.js';

const sample = JSON.parse(readFileSync(new URL('live-report-1.json', import.meta.url), 'utf8'));

it("makes the simulator behave as it says, and has the keys of today's report", async () => {
  const { report, table } = await checkSimulator({ like: sample });
  // The sample's late code gets a 401 with no OAuth error, which the check does not take for an answer.
  expect(report).toEqual({ ...sample, date: report.date, lateCode: null });
  expect(table).toContain('no usable reply: 401');
  expect(Object.keys(report)).toEqual(Object.keys(sample));
});
