import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';

const MAX_TICKETS = 20_000;

export type Ticket<T> = T & { issuedAt: number; expiresAt: number };

/** Codes, tokens or sessions: values under random names, which expire by the wall clock. */
export class Tickets<T extends object> {
  readonly #held = new LRUCache<string, Ticket<T>>({ maxSize: MAX_TICKETS, sizeCalculation: () => 1 });

  issue(value: T, seconds: number, name: string = randomUUID()): string {
    const issuedAt = Date.now();
    this.#held.set(name, { ...value, issuedAt, expiresAt: issuedAt + seconds * 1000 });
    return name;
  }

  find(name: string | null | undefined): Ticket<T> | undefined {
    const ticket = this.#held.get(name ?? '');
    return ticket && ticket.expiresAt > Date.now() ? ticket : undefined;
  }

  /** Finds a ticket for the last time. */
  take(name: string | null | undefined): Ticket<T> | undefined {
    const ticket = this.find(name);
    this.#held.delete(name ?? '');
    return ticket;
  }

  clear(): void {
    this.#held.clear();
  }
}
