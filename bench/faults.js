// npm run bench:faults [-- <form> [<people>]]. Two processes on a shared store, under faults.
// The method is in docs/redis.md.
import { startSimulator } from '../dist/simulator/index.js';
import { FORMS } from './faults/forms.js';
import { run } from './faults/run.js';

const [form = 'all', count = '10000'] = process.argv.slice(2);
const forms = Object.keys(FORMS).filter((name) => form === 'all' || form === name);
const people = Number(count);
if (forms.length === 0 || !Number.isInteger(people) || people < 100) {
  console.error(`Usage: npm run bench:faults -- [all|${Object.keys(FORMS).join('|')}] [people, 100 or more]`);
  process.exit(2);
}

const simulator = await startSimulator();
const results = [];
for (const name of forms) {
  const store = await FORMS[name]();
  results.push(await run({ store, simulator, people }).finally(() => store.stop()));
}

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
row('', ...forms);
row('---', ...forms.map(() => '--:'));
for (const name of Object.keys(results[0].figures)) {
  row(name, ...results.map(({ figures }) => figures[name].toLocaleString('en')));
}
process.exit(results.every(({ passed }) => passed) ? 0 : 1);
