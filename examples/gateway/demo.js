// Starts a tiny app behind the gateway, on the simulator: node examples/gateway/demo.js
// With "nginx" or "caddy" after that, the named proxy carries the traffic and asks the gateway about each request.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { echoApp } from './echo-app.js';
import { isListening, startProxy } from './proxy.js';

function fail(message) {
  console.error(message);
  process.exit(1);
}

const [proxy] = process.argv.slice(2);
const port = Number(process.env.PORT ?? 8080);
if (proxy && proxy !== 'nginx' && proxy !== 'caddy') fail('Name no proxy, or nginx, or caddy.');
if (await isListening(port)) fail(`Port ${port} is in use. Choose another with PORT.`);

const app = createServer(echoApp);
await once(app.listen(0, '127.0.0.1'), 'listening');

const alone = {
  PORT: port,
  GATEWAY_UPSTREAM: `http://127.0.0.1:${app.address().port}`,
  GATEWAY_PATHS: '/public=public,/verified=sop2',
};
const besideProxy = { PORT: 0, TRUST_PROXY: 1 };
// In this folder, so that it reads no .env of yours.
const gateway = spawn(process.execPath, ['../../dist/cli/main.js', 'gateway'], {
  cwd: fileURLToPath(new URL('.', import.meta.url)),
  env: {
    BASE_URL: `http://localhost:${port}`,
    MESSAGES_FILE: 'messages.json',
    ...(proxy ? besideProxy : alone),
  },
  stdio: ['ignore', 'pipe', 'inherit'],
});
process.on('exit', () => gateway.kill());
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => gateway.kill());

const log = createInterface(gateway.stdout);
const gatewayEnded = once(gateway, 'close');
const listening = new Promise((resolve) => {
  log.on('line', (line) => line.includes('"port":') && resolve(JSON.parse(line).port));
});
const gatewayPort = await Promise.race([listening, gatewayEnded.then(() => undefined)]);
if (!gatewayPort) fail('The gateway did not start.');

const ports = { proxy: port, gateway: gatewayPort, app: app.address().port };
const stopProxy = proxy && (await startProxy(proxy, ports).catch((error) => fail(error.message)));
console.log(
  `Open http://localhost:${port}, which is ${proxy ?? 'the gateway'}. UAE PASS is simulated. Ctrl-C stops it all.`,
);
log.on('line', (line) => console.log(line));

await gatewayEnded;
await stopProxy?.();
process.exit();
