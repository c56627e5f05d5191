import { Connection, cookiesOf, locationOf } from '../support/connection.js';
import { payloadOf, personNumber } from '../support/people.js';

const CONNECTIONS = 32;

/** Runs `step(connection, number)` on every connection, for a count or a time. Gives the rates that it reached. */
export async function drive(server, { count = Infinity, seconds = Infinity }, step) {
  const [cpuBefore, started] = [await server.cpuSeconds(), performance.now()];
  let done = 0;
  async function work() {
    const connection = new Connection(server.port);
    while (done < count && performance.now() - started < seconds * 1000) await step(connection, done++);
    connection.close();
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  const [elapsed, cpu] = [(performance.now() - started) / 1000, (await server.cpuSeconds()) - cpuBefore];
  return { perSecond: done / elapsed, perCpuSecond: done / cpu, busy: cpu / elapsed };
}

export function check(right, reply) {
  if (!right) throw new Error(`A wrong reply:\n${reply.head}\n\n${reply.body.slice(0, 300)}`);
}

/** Signs in `count` people who are new to the server, and adds them to `server.sessions`. */
export async function signIn(server, provider, count) {
  const first = server.sessions.length;
  return drive(server, { count }, async (connection, number) => {
    const person = personNumber(first + number);
    const login = await connection.send('/auth/login');
    check(login.status === 302, login);
    const { pathname, search } = new URL(provider.authorize(locationOf(login), { person }));
    const landed = await connection.send(pathname + search, cookiesOf(login));
    check(landed.status === 302 && cookiesOf(landed), landed);
    server.sessions[first + number] = {
      cookie: cookiesOf(landed),
      payload: payloadOf(person),
      email: person.email,
      uuid: person.uuid,
    };
  });
}

/** Asks for a path as each signed-in person in turn, scattered, and checks that every reply is that person's. */
export function visit(server, path, { among = server.sessions.length, ...limit }) {
  const { sessions } = server;
  return drive(server, limit, async (connection) => {
    server.cursor = (server.cursor + 7919) % among;
    const { cookie, payload, email, uuid } = sessions[server.cursor];
    const reply = await connection.send(path, cookie);
    const theirs =
      path === '/api/me' ? reply.body === payload : reply.body.includes(email) || reply.head.includes(uuid);
    check(reply.status === 200 && theirs, reply);
  });
}

/**
 * Measures each entry once a round, in an order that turns. Gives each one's median of `figure`, its range, and its
 * median ratio to `against` within a round, which a machine that changes speed disturbs least.
 */
export async function interleave(entries, { rounds, figure, against }) {
  const names = Object.keys(entries);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -1; round < rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(index + round + 1) % names.length];
      const result = await entries[name]();
      if (round >= 0) results[name].push(result); // The first round only warms up.
    }
  }
  const summarise = (list) => ({
    ...spread(list.map((one) => one[figure])),
    ratio: spread(list.map((one, round) => one[figure] / results[against][round][figure])).median,
    busy: spread(list.map((one) => one.busy)).median,
  });
  return Object.fromEntries(names.map((name) => [name, summarise(results[name])]));
}

export function spread(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return { median: sorted[sorted.length >> 1], low: sorted[0], high: sorted.at(-1) };
}
