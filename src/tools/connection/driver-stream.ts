import type net from 'node:net';
import { Duplex } from 'node:stream';
import type tls from 'node:tls';
import type { Authentication } from './authentication.js';

const HEADER_BYTES = 5;
/** As in libpq: anything longer is not from a PostgreSQL server. */
const MAX_STARTUP_MESSAGE_BYTES = 30_000;

export const NOT_POSTGRES = 'the answer is not that of a PostgreSQL server';

/**
 * An open socket in the form in which the driver takes one. Until the server has accepted us, each message is checked
 * before the driver sees it, so the driver never sends a password that the connection's demands forbid.
 */
export class DriverStream extends Duplex {
  private unchecked: Buffer = Buffer.alloc(0);

  constructor(
    private readonly socket: net.Socket,
    private readonly authentication: Authentication,
  ) {
    super({ allowHalfOpen: false });
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
    socket.on('error', (error) => this.destroy(error));
    socket.on('close', () => this.push(null));
  }

  connect(): void {
    process.nextTick(() => this.emit('connect'));
  }

  setNoDelay(): void {
    this.socket.setNoDelay();
  }

  /** For channel binding. */
  getPeerCertificate(): tls.PeerCertificate {
    return (this.socket as tls.TLSSocket).getPeerCertificate();
  }

  override _read(): void {}

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error | null) => void): void {
    this.socket.write(chunk, done);
  }

  override _final(done: () => void): void {
    this.socket.end();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.socket.destroy();
    done(error);
  }

  private receive(chunk: Buffer): void {
    if (this.authentication.isComplete) return void this.push(chunk);
    this.unchecked = Buffer.concat([this.unchecked, chunk]);
    try {
      for (let message; (message = this.nextMessage());) this.push(message);
    } catch (error) {
      this.destroy(error as Error);
    }
  }

  private nextMessage(): Buffer | undefined {
    const bytes = this.unchecked;
    const size = this.authentication.isComplete ? bytes.length : this.checkedSize(bytes);
    this.unchecked = bytes.subarray(size);
    return size > 0 ? bytes.subarray(0, size) : undefined;
  }

  /** Zero while the message is incomplete. Besides a request, only an error or a notice may come. */
  private checkedSize(bytes: Buffer): number {
    if (bytes.length < HEADER_BYTES) return 0;
    const [type, size] = [String.fromCharCode(bytes[0]), 1 + bytes.readUInt32BE(1)];
    if (!'REN'.includes(type) || size < HEADER_BYTES + 4 || size > MAX_STARTUP_MESSAGE_BYTES)
      throw new Error(NOT_POSTGRES);
    if (bytes.length < size) return 0;
    if (type === 'R') this.authentication.admit(bytes.subarray(HEADER_BYTES, size));
    return size;
  }
}
