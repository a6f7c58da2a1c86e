import { createPrivateKey, type X509Certificate } from 'node:crypto';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { type ConnectionParameters, type Environment, invalidConnection } from './keywords.js';
import { isExposed, userFile } from './user-files.js';

// Whom to trust and what to present, by libpq's rules (initialize_SSL in fe-secure-openssl.c).

/** Debian's, Red Hat's, and that of Alpine, the BSDs and macOS. */
const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];
const HASHED_CERTIFICATE = /^[\da-f]{8}\.\d+$/;
const HASHED_REVOCATIONS = /^[\da-f]{8}\.r\d+$/;

function read(file: string, what: string): Buffer {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return invalidConnection(`${what} ${file} ${code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`}`);
  }
}

function filesIn(folder: string | undefined, pattern: RegExp): string[] {
  if (!folder || !fs.existsSync(folder)) return [];
  return fs.readdirSync(folder).flatMap((name) => (pattern.test(name) ? [path.join(folder, name)] : []));
}

/** OpenSSL's own variables, or the system's bundle. Node's list stands in where there is neither. */
function systemRoots({ SSL_CERT_FILE: file, SSL_CERT_DIR: folders = '' }: Environment): (Buffer | string)[] {
  const bundle = file || SYSTEM_BUNDLES.find((candidate) => fs.existsSync(candidate));
  const hashed = folders.split(path.delimiter).flatMap((folder) => filesIn(folder, HASHED_CERTIFICATE));
  return [
    ...(bundle ? [read(bundle, 'the root certificate file')] : tls.rootCertificates),
    ...hashed.map((name) => read(name, 'the root certificate file')),
  ];
}

/** Absent if the server's certificate is not to be verified. */
function trustedRoots(parameters: ConnectionParameters, env: Environment): (Buffer | string)[] | undefined {
  const { sslrootcert, sslmode = '', sslcrl, sslcrldir } = parameters;
  if (sslrootcert === 'system') return systemRoots(env);
  const file = sslrootcert ?? userFile(env, '.postgresql/root.crt');
  if (sslrootcert || fs.existsSync(file)) return [read(file, 'the root certificate file')];
  if (!sslmode.startsWith('verify') && !sslcrl && !sslcrldir) return undefined;
  return invalidConnection(
    `the server's certificate cannot be verified, because the root certificate file ${file} does not exist`,
    "Name the authority's certificate with sslrootcert, or trust the system's with sslrootcert=system.",
  );
}

function revocationLists({ sslcrl, sslcrldir }: ConnectionParameters, env: Environment): string[] {
  const hashed = filesIn(sslcrldir, HASHED_REVOCATIONS);
  if (sslcrldir && hashed.length === 0)
    invalidConnection(`${sslcrldir} holds no revocation list`, 'Prepare the folder with openssl rehash.');
  const usual = userFile(env, '.postgresql/root.crl');
  const file = sslcrl ?? (!sslcrldir && fs.existsSync(usual) ? usual : undefined);
  // Node reads only the first list of a file.
  return [...(file ? [file] : []), ...hashed].flatMap(
    (name) =>
      String(read(name, 'the revocation list')).match(/-----BEGIN X509 CRL-----[^]*?-----END X509 CRL-----/g) ??
      invalidConnection(`${name} holds no revocation list in PEM form`),
  );
}

/** A key is PEM, or DER as JDBC's users keep it. */
function readKey(file: string, passphrase = ''): string | Buffer {
  const key = read(file, "the client certificate's key");
  if (isExposed(file, true)) invalidConnection(`others can read the key ${file}`, 'chmod 0600 mends that.');
  for (const form of [{}, { format: 'der', type: 'pkcs8' }, { format: 'der', type: 'pkcs1' }] as const) {
    try {
      return createPrivateKey({ key, passphrase, ...form }).export({ format: 'pem', type: 'pkcs8' });
    } catch {
      continue;
    }
  }
  return invalidConnection(`cannot load the key ${file}`, 'If it is encrypted, give its passphrase as sslpassword.');
}

function clientIdentity(parameters: ConnectionParameters, env: Environment): tls.SecureContextOptions {
  const { sslcert = userFile(env, '.postgresql/postgresql.crt'), sslcertmode, sslpassword } = parameters;
  if (sslcertmode === 'disable' || (sslcertmode !== 'require' && !fs.existsSync(sslcert))) return {};
  const { sslkey = userFile(env, '.postgresql/postgresql.key') } = parameters;
  return { cert: read(sslcert, 'the client certificate'), key: readKey(sslkey, sslpassword) };
}

export function tlsOptions(parameters: ConnectionParameters, env: Environment): tls.ConnectionOptions {
  const ca = trustedRoots(parameters, env);
  return {
    ca,
    crl: ca && revocationLists(parameters, env),
    rejectUnauthorized: ca !== undefined,
    // Node's rules for names are not libpq's: see namesHost.
    checkServerIdentity: () => undefined,
    minVersion: (parameters.ssl_min_protocol_version ?? 'TLSv1.2') as tls.SecureVersion,
    maxVersion: parameters.ssl_max_protocol_version as tls.SecureVersion | undefined,
    ALPNProtocols: ['postgresql'],
    ...clientIdentity(parameters, env),
  };
}

/** An address may also stand as a DNS name, or as the common name of a certificate that lists no address. */
export function namesHost(certificate: X509Certificate, host: string): boolean {
  if (!net.isIP(host)) return certificate.checkHost(host, { partialWildcards: false }) !== undefined;
  const subject = certificate.subjectAltName?.includes('IP Address:') ? 'never' : 'always';
  return (certificate.checkIP(host) ?? certificate.checkHost(host, { subject, wildcards: false })) !== undefined;
}
