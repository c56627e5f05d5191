import { connect } from 'node:net';

/**
 * One keep-alive HTTP connection, with one request at a time. A general client would cost more than the servers
 * that are being measured. It understands only replies that have a Content-Length.
 */
export class Connection {
  #port;
  #socket;
  #waiting;
  #received = '';

  constructor(port) {
    this.#port = port;
  }

  /** Gives `{ status, head, body }`. The body is in latin1, so that it can be compared as bytes. */
  send(path, cookie, method = 'GET') {
    this.#socket ??= this.#open();
    const headers = `Host: 127.0.0.1:${this.#port}\r\nAccept: text/html\r\n${cookie ? `Cookie: ${cookie}\r\n` : ''}`;
    this.#socket.write(`${method} ${path} HTTP/1.1\r\n${headers}\r\n`);
    return new Promise((resolve, reject) => (this.#waiting = { resolve, reject }));
  }

  close() {
    this.#socket?.destroy();
  }

  #open() {
    this.#received = '';
    return connect({ port: this.#port, host: '127.0.0.1', noDelay: true })
      .setEncoding('latin1')
      .on('data', (chunk) => this.#read(chunk))
      .on('error', () => {})
      .on('close', () => {
        this.#socket = undefined;
        this.#waiting?.reject(new Error('The connection closed.'));
      });
  }

  #read(chunk) {
    const text = (this.#received += chunk);
    const end = text.indexOf('\r\n\r\n');
    if (end < 0) return;
    const head = text.slice(0, end);
    if (text.length < end + 4 + Number(/\ncontent-length: (\d+)/i.exec(head)?.[1] ?? 0)) return;
    this.#received = '';
    this.#waiting.resolve({ status: Number(head.slice(9, 12)), head, body: text.slice(end + 4) });
  }
}

export const locationOf = ({ head }) => /\nlocation: (.*)/i.exec(head)?.[1];

/** The Cookie header that a reply asks for, leaving out what it clears and what lasts only seconds. */
export function cookiesOf({ head }) {
  const lines = head.match(/(?<=\nset-cookie: )[^=]+=[^;\r].*/gi) ?? [];
  return lines
    .filter((line) => !/Max-Age=\d\d?(;|$)/.test(line))
    .map((line) => line.split(';')[0])
    .join('; ');
}
