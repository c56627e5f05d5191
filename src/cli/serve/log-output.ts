import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { failureCode } from '../../base/failure-code.js';

/** How much may wait for a reader that has stalled: about 25,000 lines. */
const MAX_WAITING_BYTES = 8 * 1024 * 1024;
const RETRY_MS = 10;
/** How long a stalled reader may hold up the exit. */
const CLOSE_MS = 2000;
const STALLED = 'its reader has stalled';

interface Entry {
  bytes: Buffer;
  written: number;
  /** The lines that go unreported if this is lost: itself, and those that its notice tells of. */
  lines: number;
}

/**
 * Standard output, for a log that never stops the service. `write()` hands its line to the operating system before it
 * returns, unless the reader has stalled. Then lines wait in memory, up to a limit. A line that can neither be written
 * nor wait is dropped and counted. pino's own destination retries a failed write for ever, or throws.
 */
export class LogOutput {
  /** Lines dropped since the start. */
  lost = 0;
  /** Those of them that the log has not yet told of. */
  #untold = 0;
  /** Whether the last write stopped in the middle of a line. */
  #torn = false;
  #waitingBytes = 0;
  #willRetry = false;
  readonly #waiting: Entry[] = [];
  readonly #causes = new Set<string>();
  // Opening these streams makes a pipe non-blocking, so that a full one gives EAGAIN instead of stopping the process.
  readonly #stdout = process.stdout.fd;
  readonly #stderr = process.stderr.fd;

  /** `noticeOf` gives the line that marks a gap in the log. */
  constructor(private readonly noticeOf: (lost: number) => string) {}

  write(line: string): void {
    this.#flush();
    if (this.#waitingBytes >= MAX_WAITING_BYTES) return this.#drop(1, STALLED);
    const notice = this.#untold > 0 ? this.noticeOf(this.#untold) : '';
    const bytes = Buffer.from((this.#torn ? '\n' : '') + notice + line);
    this.#waiting.push({ bytes, written: 0, lines: this.#untold + 1 });
    this.#waitingBytes += bytes.length;
    this.#untold = 0;
    this.#torn = false;
    if (this.#waiting.length === 1) this.#flush();
  }

  /** Gives a stalled reader a last chance, then says on standard error how many lines were lost in all. */
  async close(): Promise<void> {
    const deadline = performance.now() + CLOSE_MS;
    while (this.#waiting.length > 0 && performance.now() < deadline) await sleep(RETRY_MS);
    const lost = this.lost + this.#waiting.length;
    if (lost > 0) this.#complain(`Log lines lost since the start: ${lost}.`);
  }

  #flush(): void {
    for (let entry = this.#waiting[0]; entry; entry = this.#waiting[0]) {
      try {
        while (entry.written < entry.bytes.length) {
          entry.written += writeSync(this.#stdout, entry.bytes, entry.written);
        }
      } catch (error) {
        const code = failureCode(error);
        if (code === 'EAGAIN') return this.#retryLater();
        this.#torn = entry.written > 0 || entry.bytes.toString('latin1', 0, 1) === '\n';
        this.#drop(entry.lines, code);
      }
      this.#waiting.shift();
      this.#waitingBytes -= entry.bytes.length;
    }
  }

  #retryLater(): void {
    if (this.#willRetry) return;
    this.#willRetry = true;
    setTimeout(() => {
      this.#willRetry = false;
      this.#flush();
    }, RETRY_MS).unref();
  }

  #drop(untold: number, cause: string): void {
    this.lost++;
    this.#untold += untold;
    if (this.#causes.has(cause)) return;
    this.#causes.add(cause);
    this.#complain(
      `The log cannot be written (${cause}). The service goes on, and counts the lines that it loses.`,
    );
  }

  #complain(text: string): void {
    try {
      writeSync(this.#stderr, `${text}\n`);
    } catch {
      // Standard error often goes to the same place. The metric is then the only sign.
    }
  }
}
