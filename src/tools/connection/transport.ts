import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import { namesHost, tlsOptions } from './certificates.js';
import { NOT_POSTGRES } from './driver-stream.js';
import { type Host, socketPath } from './hosts.js';
import { type ConnectionParameters, type Environment, invalidConnection } from './keywords.js';

// Opening a socket and negotiating TLS on it. The driver's own way gives `sslmode` other meanings.

const SSL_REQUEST = Buffer.from([0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f]);

/** This server cannot serve us, and the next in the list may. */
export class Unavailable extends Error {}

/** The server has no TLS, or the two sides could not agree on it. */
export class NoEncryption extends Error {}

/** The socket is destroyed when `signal` aborts. */
export async function openSocket(
  host: Host,
  parameters: ConnectionParameters,
  signal: AbortSignal,
): Promise<net.Socket> {
  const path = socketPath(host);
  if (path && parameters.requirepeer)
    invalidConnection("requirepeer is not supported, because Node cannot ask for a socket's owner");
  const { keepalives = '1', keepalives_idle: idle = '0' } = parameters;
  const keepAlive = { keepAlive: Number(keepalives) !== 0, keepAliveInitialDelay: 1000 * Number(idle) };
  const socket = net.connect({ signal, ...(path ? { path } : { host: host.address, port: host.port, ...keepAlive }) });
  // Whoever waits on the socket at the time reports its error.
  socket.on('error', () => {});
  await once(socket, 'connect').catch((error: Error) => {
    throw new Unavailable(error.message);
  });
  return socket;
}

async function askForTls(socket: net.Socket): Promise<void> {
  socket.write(SSL_REQUEST);
  const [answer] = await Promise.race([once(socket, 'data'), once(socket, 'close')]);
  if (!Buffer.isBuffer(answer)) throw new Unavailable('the server closed the connection');
  // Bytes after the answer came in the clear, and must not pass for part of the encrypted session.
  if (String(answer) === 'N') throw new NoEncryption('the server does not support SSL');
  if (String(answer) !== 'S') throw new Error(NOT_POSTGRES);
}

function checkPeer(socket: tls.TLSSocket, { name }: Host, parameters: ConnectionParameters): void {
  if (parameters.sslnegotiation === 'direct' && socket.alpnProtocol !== 'postgresql') throw new Error(NOT_POSTGRES);
  if (parameters.sslmode !== 'verify-full') return;
  if (!name) invalidConnection("sslmode=verify-full needs the server's name in host, besides hostaddr");
  const certificate = new X509Certificate(socket.getPeerCertificate().raw);
  if (namesHost(certificate, name)) return;
  const names = certificate.subjectAltName ?? certificate.subject.replaceAll('\n', ', ');
  throw new Error(`the server's certificate is for ${names}, and not for "${name}"`);
}

export async function encrypt(
  plain: net.Socket,
  host: Host,
  parameters: ConnectionParameters,
  env: Environment,
): Promise<tls.TLSSocket> {
  if (parameters.sslnegotiation !== 'direct') await askForTls(plain);
  const sendsName = host.name && !net.isIP(host.name) && (parameters.sslsni ?? '1').startsWith('1');
  const socket = tls.connect({ ...tlsOptions(parameters, env), socket: plain, servername: sendsName ? host.name : '' });
  socket.on('error', () => {});
  await once(socket, 'secureConnect').catch((error: Error & { reason?: string }) => {
    // A root file that the user named is a demand, which a retry in the clear would drop.
    if (socket.authorizationError && (parameters.sslrootcert ?? parameters.sslcrl ?? parameters.sslcrldir))
      throw new Error(`the server's certificate is not trusted: ${error.message}`);
    throw new NoEncryption(`SSL failed: ${error.reason ?? error.message}`);
  });
  checkPeer(socket, host, parameters);
  return socket;
}
