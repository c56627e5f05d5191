import { isRefusal } from './failure.js';
import { type Command, RedisSocket } from './socket.js';

/** A command may sit out the round before its own, so it waits twice this at most. */
const WAIT_MS = 400;
/** A replica reports every second. One that has been silent for longer than this is not waited for. */
const MAX_LAG_SECONDS = 3;
const GUESS_INTERVAL_MS = 5000;

/** How many replicas are keeping up, from the text of `INFO replication`, or `undefined` if it hides them. */
export function liveReplicas(info: unknown): number | undefined {
  const text = typeof info === 'string' ? info : '';
  const listed = [...text.matchAll(/^slave\d+:.*state=(\w+).*lag=(\d+)/gm)];
  if (listed.length === 0 && !/^connected_slaves:0\b/m.test(text)) return undefined;
  return listed.filter(([, state, lag]) => state === 'online' && Number(lag) <= MAX_LAG_SECONDS).length;
}

/**
 * A connection whose commands are answered once the replicas have them, or the wait for that is up. `WAIT`
 * covers only its own connection and holds up all that follows on it. So reads go elsewhere, and the commands
 * that arrive during one `WAIT` share the next.
 */
export class ReplicatedSocket extends RedisSocket {
  #lastRound: Promise<unknown> = Promise.resolve();
  #nextRound: { end: Promise<void>; commands: (() => void)[] } | undefined;
  #guessAgainAt = 0;

  override async send(command: Command): Promise<unknown> {
    const round = (this.#nextRound ??= this.#planRound());
    const reply = await new Promise((resolve) => round.commands.push(() => resolve(super.send(command))));
    await round.end;
    return reply;
  }

  #planRound(): { end: Promise<void>; commands: (() => void)[] } {
    const commands: (() => void)[] = [];
    const end = this.#lastRound.then(() => {
      this.#nextRound = undefined;
      for (const send of commands) send();
      return this.#awaitReplicas();
    });
    this.#lastRound = end.catch(() => undefined);
    return { end, commands };
  }

  async #awaitReplicas(): Promise<void> {
    const info = await this.#ifAllowed('INFO', 'replication');
    // If INFO is refused or hides them, one replica is looked for, but not at every round if none answers.
    const wanted = liveReplicas(info) ?? Number(performance.now() >= this.#guessAgainAt);
    if (wanted === 0) return;
    const reached = await this.#ifAllowed('WAIT', String(wanted), String(WAIT_MS));
    if (!reached) this.#guessAgainAt = performance.now() + GUESS_INTERVAL_MS;
  }

  /** A lost connection or a change of primary is thrown, so that the round's commands are sent again. */
  #ifAllowed(...args: string[]): Promise<unknown> {
    return super.send({ args }).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
    });
  }
}
