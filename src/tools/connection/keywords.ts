import { PgplanError } from '../../support/errors.js';

// The parameters of a connection, as libpq's manual lists them (PQconninfoOptions in fe-connect.c).

interface Definition {
  readonly variable?: string;
  readonly choices?: readonly string[];
  readonly isInteger?: boolean;
}

export const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
export const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];
const DEMANDS = ['disable', 'prefer', 'require'];
const PROTOCOLS = ['3.0', '3.2', 'latest'];

const DEFINITIONS = {
  host: { variable: 'PGHOST' },
  hostaddr: { variable: 'PGHOSTADDR' },
  port: { variable: 'PGPORT' },
  dbname: { variable: 'PGDATABASE' },
  user: { variable: 'PGUSER' },
  password: { variable: 'PGPASSWORD' },
  passfile: { variable: 'PGPASSFILE' },
  service: { variable: 'PGSERVICE' },
  options: { variable: 'PGOPTIONS' },
  application_name: { variable: 'PGAPPNAME' },
  fallback_application_name: {},
  connect_timeout: { variable: 'PGCONNECT_TIMEOUT', isInteger: true },
  keepalives: { isInteger: true },
  keepalives_idle: { isInteger: true },
  load_balance_hosts: { variable: 'PGLOADBALANCEHOSTS', choices: ['disable', 'random'] },
  target_session_attrs: {
    variable: 'PGTARGETSESSIONATTRS',
    choices: ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'],
  },

  require_auth: { variable: 'PGREQUIREAUTH' },
  channel_binding: { variable: 'PGCHANNELBINDING', choices: DEMANDS },
  sslmode: { variable: 'PGSSLMODE', choices: SSL_MODES },
  sslnegotiation: { variable: 'PGSSLNEGOTIATION', choices: ['postgres', 'direct'] },
  sslrootcert: { variable: 'PGSSLROOTCERT' },
  sslcrl: { variable: 'PGSSLCRL' },
  sslcrldir: { variable: 'PGSSLCRLDIR' },
  sslcert: { variable: 'PGSSLCERT' },
  sslkey: { variable: 'PGSSLKEY' },
  sslpassword: {},
  sslcertmode: { variable: 'PGSSLCERTMODE', choices: ['disable', 'allow', 'require'] },
  sslsni: { variable: 'PGSSLSNI' },
  ssl_min_protocol_version: { variable: 'PGSSLMINPROTOCOLVERSION', choices: TLS_VERSIONS },
  ssl_max_protocol_version: { variable: 'PGSSLMAXPROTOCOLVERSION', choices: TLS_VERSIONS },

  // Refused where they ask for what the driver cannot do.
  gssencmode: { variable: 'PGGSSENCMODE', choices: DEMANDS },
  requirepeer: { variable: 'PGREQUIREPEER' },
  min_protocol_version: { variable: 'PGMINPROTOCOLVERSION', choices: PROTOCOLS },
  replication: {},
  scram_client_key: {},
  scram_server_key: {},
  sslkeylogfile: {},

  // Without effect: tuning, or details of a way to authenticate that is refused if the server asks for it.
  max_protocol_version: { variable: 'PGMAXPROTOCOLVERSION', choices: PROTOCOLS },
  client_encoding: {},
  keepalives_interval: { isInteger: true },
  keepalives_count: { isInteger: true },
  tcp_user_timeout: { isInteger: true },
  sslcompression: {},
  krbsrvname: {},
  gsslib: {},
  gssdelegation: {},
  oauth_issuer: {},
  oauth_client_id: {},
  oauth_client_secret: {},
  oauth_scope: {},

  // Settings of the session. libpq takes the first three from the environment; frameworks put them in URLs.
  timezone: { variable: 'PGTZ' },
  datestyle: { variable: 'PGDATESTYLE' },
  geqo: { variable: 'PGGEQO' },
  search_path: {},
} satisfies Record<string, Definition>;

export type Keyword = keyof typeof DEFINITIONS;
export type ConnectionParameters = { [K in Keyword]?: string };
export type Environment = Readonly<Record<string, string | undefined>>;

export const KEYWORDS = new Map(Object.entries(DEFINITIONS) as [Keyword, Definition][]);

export function isKeyword(name: string): name is Keyword {
  return KEYWORDS.has(name as Keyword);
}

/** No message quotes a value, since a malformed connection string may hold its password anywhere. */
export function invalidConnection(problem: string, hint?: string): never {
  throw new PgplanError('input', `invalid connection: ${problem}`, hint);
}
