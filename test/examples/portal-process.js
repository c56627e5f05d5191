// One of several processes of the portal, which share a database file and Redis.
import { RedisStore } from 'connect-redis';
import { createClient } from 'redis';
import { createPortal } from '../../examples/portal/dist/app.js';
import { openDatabase } from '../../examples/portal/dist/database.js';
import { USE_CASES } from '../../examples/portal/dist/use-cases.js';

const { file, options } = JSON.parse(process.argv[2]);
const server = createPortal({
  db: await openDatabase(file),
  useCase: USE_CASES.find(({ id }) => id === '1.2.3'),
  options,
  store: new RedisStore({ client: await createClient({ url: options.redisUrl }).connect() }),
}).listen(0, '127.0.0.1', () => console.log(`Open http://localhost:${server.address().port}`));
