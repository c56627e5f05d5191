import { isRefusal } from './failure.js';
import { type Command, Link } from './link.js';

/** A command may sit out the round before its own, so it waits twice this at most. */
const WAIT_MS = 400;
/** A replica reports every second. One that has been silent for longer than this is not waited for. */
const MAX_LAG_SECONDS = 3;
const GUESS_PAUSE_MS = 5000;

/** How many replicas are keeping up, from the text of `INFO replication`. */
export function liveReplicas(info: string): number {
  const lags = [...info.matchAll(/^slave\d+:.*state=online.*lag=(\d+)/gm)];
  return lags.filter(([, lag]) => Number(lag) <= MAX_LAG_SECONDS).length;
}

/**
 * A connection whose commands are answered once the replicas have them, or the wait for that is up. `WAIT`
 * covers only its own connection and holds up all that follows on it. So reads go elsewhere, and the commands
 * that arrive during one `WAIT` share the next.
 */
export class ReplicatedLink extends Link {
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
    // Without INFO, one replica is looked for, but not at every round if none answers.
    const wanted =
      typeof info === 'string' ? liveReplicas(info) : Number(performance.now() >= this.#guessAgainAt);
    if (wanted === 0) return;
    const reached = await this.#ifAllowed('WAIT', String(wanted), String(WAIT_MS));
    if (!reached) this.#guessAgainAt = performance.now() + GUESS_PAUSE_MS;
  }

  /** A lost connection or a change of primary is thrown, so that the round's commands are sent again. */
  #ifAllowed(...words: string[]): Promise<unknown> {
    return super.send({ words }).catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
    });
  }
}
