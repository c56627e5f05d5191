import { startSimulator } from '../simulator/index.js';
import { type CheckedOptions, readOptions, type SimulatorOptions } from '../simulator/options.js';
import { EXIT, Failure, listenFailure } from './failure.js';
import { stopSignal } from './shutdown.js';
import { readJson } from './text-file.js';

const DEFAULT_PORT = 4000;

export async function runSimulator({
  port,
  host,
  config,
  like,
}: Partial<Record<'port' | 'host' | 'config' | 'like', string>>): Promise<number> {
  const options: SimulatorOptions = { port: DEFAULT_PORT, ...(config && readJson(config)) };
  if (port !== undefined) options.port = readPort(port);
  if (host !== undefined) options.host = host;
  if (like !== undefined) options.like = readJson(like);
  const settings = check(options);
  const simulator = await startSimulator(settings).catch((error: unknown) => {
    throw listenFailure(error, `${settings.host}:${settings.port}`, '--port or --host');
  });
  const stopped = stopSignal();

  const lines = [
    `The simulator is at ${simulator.url}`,
    'It is not UAE PASS. Its paths are /idshub/authorize, token, userinfo, introspect and logout.',
    ...(like === undefined ? [] : [`It behaves as ${like} says.`]),
    `People: ${Object.keys(settings.people).join(', ')}`,
    // A secret from a file might be a real one.
    ...settings.clients.map(
      ({ id, secret, face }) =>
        `${face ? 'Face client' : 'Client'}: ${id}${options.clients ? '' : `, secret ${secret}`}`,
    ),
    ...Object.entries(simulator.services).map(([name, { baseUrl }]) => `Service ${name}: ${baseUrl}`),
  ];
  console.log(lines.join('\n'));
  await stopped;
  await simulator.close();
  return EXIT.ok;
}

function readPort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new Failure(`--port takes a number from 0 to 65535, as in: simulator --port ${DEFAULT_PORT}`);
}

function check(options: SimulatorOptions): CheckedOptions {
  try {
    return readOptions(options);
  } catch (error) {
    throw new Failure((error as Error).message);
  }
}
