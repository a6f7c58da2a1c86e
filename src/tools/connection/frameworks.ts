import { quoteIdentifier } from '../../support/identifiers.js';
import { type ConnectionParameters, invalidConnection, isKeyword, type Keyword, SSL_MODES } from './keywords.js';

// The parameters that JDBC, Prisma, Rails, SQLAlchemy and others add to their URLs, in libpq's terms.

/** These size a pool or a cache in the application, or say how it sends values. */
const WITHOUT_EFFECT = new Set(
  `pgbouncer connection_limit pool_timeout socket_timeout statement_cache_size max_connection_lifetime
  max_idle_connection_lifetime supa uselibpqcompat pool pool_size timeout checkout_timeout idle_timeout reaping_frequency
  reconnect encoding charset prepared_statements advisory_locks statement_limit serverVersion conn_max_age
  prepared_statement_cache_size prepare_threshold async_fallback binary_parameters default_query_exec_mode
  statement_cache_capacity statement-cache-capacity statement_cache_mode description_cache_capacity pool_max_conns
  pool_min_conns pool_max_conn_lifetime pool_max_conn_idle_time pool_health_check_period x-migrations-table
  x-multi-statement x-statement-timeout statement_timeout lock_timeout idle_in_transaction_session_timeout
  prepareThreshold preparedStatementCacheQueries preparedStatementCacheSizeMiB preferQueryMode reWriteBatchedInserts
  stringtype socketTimeout loginTimeout tcpKeepAlive defaultRowFetchSize autosave binaryTransfer readOnly
  assumeMinServerVersion hostRecheckSeconds loggerLevel logUnclosedConnections characterEncoding useUnicode`.split(
    /\s+/,
  ),
);

const SYNONYMS = new Map<string, Keyword>([
  ['database', 'dbname'],
  ['username', 'user'],
  ['currentSchema', 'search_path'],
  ['schema_search_path', 'search_path'],
  ['TimeZone', 'timezone'],
  ['ApplicationName', 'application_name'],
  ['connectTimeout', 'connect_timeout'],
  ['channelBinding', 'channel_binding'],
  ['requireAuth', 'require_auth'],
  ['gssEncMode', 'gssencmode'],
  ['sslMode', 'sslmode'],
  ['sslNegotiation', 'sslnegotiation'],
]);

type Meanings = Readonly<Record<string, ConnectionParameters>>;

/** What each value implies, unless the connection also has libpq's own parameter. */
const IMPLICATIONS = new Map<string, Meanings>(
  Object.entries<Meanings>({
    requiressl: { 0: {}, 1: { sslmode: 'require' } },
    ssl: {
      ...Object.fromEntries(SSL_MODES.map((sslmode) => [sslmode, { sslmode }])),
      true: { sslmode: 'require' },
      1: { sslmode: 'require' },
      false: {},
      0: {},
    },
    sslaccept: { strict: { sslmode: 'verify-full', sslrootcert: 'system' }, accept_invalid_certs: {} },
    sslfactory: {
      'org.postgresql.ssl.LibPQFactory': {},
      'org.postgresql.ssl.NonValidatingFactory': { sslmode: 'require' },
      'org.postgresql.ssl.DefaultJavaSSLFactory': { sslmode: 'verify-full', sslrootcert: 'system' },
    },
    loadBalanceHosts: { true: { load_balance_hosts: 'random' }, false: {} },
    targetServerType: {
      any: {},
      preferPrimary: {},
      primary: { target_session_attrs: 'primary' },
      master: { target_session_attrs: 'primary' },
      secondary: { target_session_attrs: 'standby' },
      preferSecondary: { target_session_attrs: 'prefer-standby' },
    },
  }),
);

export function isKnownParameter(name: string): boolean {
  return (
    isKeyword(name) || name === 'schema' || SYNONYMS.has(name) || IMPLICATIONS.has(name) || WITHOUT_EFFECT.has(name)
  );
}

/** Takes known parameters, of which the last of a name counts. */
export function toLibpq(pairs: readonly (readonly [string, string])[], isJdbc: boolean): ConnectionParameters {
  const given = new Map(pairs);
  const parameters: ConnectionParameters = {};
  for (const [name, meanings] of IMPLICATIONS) {
    const value = given.get(name);
    if (value === undefined) continue;
    // To JDBC, asking for TLS is asking for a verified server.
    if (isJdbc && name === 'ssl' && (value === '' || value === 'true')) parameters.sslmode = 'verify-full';
    else if (Object.hasOwn(meanings, value)) Object.assign(parameters, meanings[value]);
    else invalidConnection(`${name} must be one of ${Object.keys(meanings).join(', ')}`);
  }
  for (const [name, value] of given) {
    const keyword = SYNONYMS.get(name) ?? name;
    if (isKeyword(keyword)) parameters[keyword] = value;
    else if (name === 'schema') parameters.search_path = quoteIdentifier(value);
  }
  if (parameters.sslmode === 'no-verify') parameters.sslmode = 'require';
  // Prisma's URLs say `require` beside the demand to verify.
  if (given.get('sslaccept') === 'strict') parameters.sslmode = 'verify-full';
  return parameters;
}
