import { describe, expect, it } from 'vitest';
import { readArguments } from '../../src/cli/arguments.js';
import { HELP } from '../../src/cli/help.js';

const read = (line) => readArguments(line.split(' '));

function complaintAbout(line) {
  try {
    return read(line);
  } catch (error) {
    return error.message;
  }
}

describe.each(Object.keys(HELP))('%s', (command) => {
  it.each([`${command} --help`, `-h ${command}`, `help ${command}`, `${command} --wrong -h`])(
    'has its own help at "%s"',
    (line) => {
      expect(read(line).text).toMatch(new RegExp(`^Usage: express-uaepass ${command} `));
    },
  );

  it('lists in its help the options that it takes, and no others', () => {
    const options = ['environment', 'settings', 'port', 'host', 'config', 'like', 'live', 'report'];
    const taken = options.filter(
      (name) => !String(complaintAbout(`${command} --${name}`)).includes('not an option'),
    );
    expect(HELP[command].match(/(?<=^ {2}--)\w+/gm) ?? []).toEqual(taken);
  });
});

it.each([
  ['--environment Staging serve', { command: 'serve', flags: { environment: 'Staging' } }],
  ['doctor --live --report=-a.json', { command: 'doctor', flags: { live: true, report: '-a.json' } }],
  ['token --settings a horus', { command: 'token', flags: { settings: 'a' }, argument: 'horus' }],
])('reads "%s"', (line, call) => {
  expect(read(line)).toEqual(call);
});

it.each([
  ['doctor --lve', '--lve is not an option of doctor. Did you mean --live?'],
  ['--lve doctor', '--lve is not an option of doctor. Did you mean --live?'],
  ['serve --env staging', '--env is not an option of serve. Did you mean --environment?'],
  ['serve --env-file=a', '--env-file is not an option of serve. Did you mean --settings?'],
  ['serve --live', '--live is not an option of serve.'],
  [
    'serve --environment prod',
    '--environment must be one of: simulator, staging, production. Did you mean production?',
  ],
  ['serve --environment', '--environment needs a value.'],
  ['doctor --report --live', '--report needs a value.'],
  ['doctor --live=no', '--live takes no value.'],
  ['doctor --report a.json', '--report needs --live.'],
  ['doctor live', 'There are too many arguments. Did you mean --live?'],
  ['serve staging', 'There are too many arguments. Did you mean --environment staging?'],
  ['serve SESSION_SECRET=hunter2', 'SESSION_SECRET is a variable. Put it in .env, or before the command.'],
  ['--password hunter2 serve', '--password is not an option of serve.'],
  ['docter', 'docter is not a command. Did you mean doctor?'],
])('answers "%s" with one true message', (line, message) => {
  const [first, ...rest] = complaintAbout(line).split('\n');
  expect(first).toBe(message);
  expect(rest.join('\n')).toMatch(/^(For its options, type: express-uaepass \w+ --help)?$/);
});
