import { allowedMethods } from './authentication.js';
import { readConnectionString } from './connection-string.js';
import { type ConnectionParameters, type Environment, invalidConnection, KEYWORDS, TLS_VERSIONS } from './keywords.js';
import { readService } from './user-files.js';

// From a connection string, a service file and the environment to one checked set of parameters
// (conninfo_add_defaults and pqConnectOptions2 in libpq).

function fromEnvironment(env: Environment): ConnectionParameters {
  const parameters: ConnectionParameters = env.PGREQUIRESSL?.startsWith('1') ? { sslmode: 'require' } : {};
  for (const [keyword, { variable }] of KEYWORDS) if (variable && env[variable]) parameters[keyword] = env[variable];
  return parameters;
}

/** Checks each value, and drops the empty ones, which stand for the default. */
function checkedValues(given: ConnectionParameters): ConnectionParameters {
  const parameters: ConnectionParameters = {};
  for (const [keyword, { choices, isInteger }] of KEYWORDS) {
    const value = given[keyword];
    if (value === undefined || (value === '' && (!choices || choices === TLS_VERSIONS))) continue;
    if (isInteger && !/^\s*[-+]?\d{1,9}\s*$/.test(value)) invalidConnection(`${keyword} must be a whole number`);
    parameters[keyword] = !choices
      ? value
      : (choices.find((choice) => choice.toLowerCase() === value.toLowerCase()) ??
        invalidConnection(`${keyword} must be one of ${choices.join(', ')}`));
  }
  for (const keyword of ['host', 'dbname', 'user', 'service'] as const) {
    if (/:\/\/|password\s*=/i.test(parameters[keyword] ?? '')) {
      invalidConnection(`${keyword} holds a whole connection string`, 'Give that as the connection itself.');
    }
  }
  return parameters;
}

function refuseUnsupported(parameters: ConnectionParameters): void {
  const { gssencmode, min_protocol_version: protocol = '3.0', replication = 'off' } = parameters;
  if (gssencmode === 'require')
    invalidConnection('gssencmode=require is not supported', 'Use sslmode=verify-full for an encrypted connection.');
  if (protocol !== '3.0') invalidConnection('min_protocol_version above 3.0 is not supported');
  if (!/^(?:false|off|no|0)$/i.test(replication)) invalidConnection('replication is not supported');
  for (const keyword of ['scram_client_key', 'scram_server_key', 'sslkeylogfile'] as const) {
    if (parameters[keyword]) invalidConnection(`${keyword} is not supported`);
  }
}

function refuseContradictions(parameters: ConnectionParameters): void {
  const {
    sslmode = 'prefer',
    ssl_min_protocol_version: least = 'TLSv1.2',
    ssl_max_protocol_version: most,
  } = parameters;
  if (parameters.sslrootcert === 'system' && sslmode !== 'verify-full')
    invalidConnection(`sslrootcert=system needs sslmode=verify-full, and not ${sslmode}`);
  if (parameters.sslnegotiation === 'direct' && ['disable', 'allow', 'prefer'].includes(sslmode))
    invalidConnection(`sslnegotiation=direct needs sslmode=require or stronger, and not ${sslmode}`);
  if (most && TLS_VERSIONS.indexOf(most) < TLS_VERSIONS.indexOf(least))
    invalidConnection(`ssl_max_protocol_version is below the minimum, ${least}`);
  allowedMethods(parameters.require_auth);
}

/** The connection string goes before its service, and that before the `PG*` variables. */
export function connectionParameters(connection: string, env: Environment): ConnectionParameters {
  const given = readConnectionString(connection);
  const service = given.service ?? env.PGSERVICE;
  const parameters = checkedValues({ ...fromEnvironment(env), ...(service && readService(service, env)), ...given });
  if (parameters.sslrootcert === 'system') parameters.sslmode ??= 'verify-full';
  refuseUnsupported(parameters);
  refuseContradictions(parameters);
  return parameters;
}
