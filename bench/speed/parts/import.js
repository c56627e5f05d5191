import { execFileSync } from 'node:child_process';
import { ROUNDS, whole } from '../harness.js';
import { spread } from '../load.js';

export default function measure() {
  const script = `const times = [];
    for (const name of ['express', './dist/index.js']) {
      const started = performance.now();
      await import(name);
      times.push(performance.now() - started);
    }
    console.log(JSON.stringify(times));`;
  const run = () => JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script]));
  const runs = Array.from({ length: 2 * ROUNDS - 1 }, run);
  const [express, ours] = [0, 1].map((index) => spread(runs.map((times) => times[index])).median);
  const ratio = spread(runs.map(([first, second]) => second / first)).median;
  console.log(
    `\nImporting Express: ${whole(express)} ms. The middleware after it: ${whole(ours)} ms, or ${ratio.toFixed(2)} × that`,
  );
}
