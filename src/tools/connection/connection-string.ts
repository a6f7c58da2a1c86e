import { didYouMean } from '../../support/suggest.js';
import { isKnownParameter, toLibpq } from './frameworks.js';
import { type ConnectionParameters, invalidConnection, KEYWORDS } from './keywords.js';

// The three ways to write a connection: a URL, keyword=value pairs, or a database's name (conninfo_parse in libpq).

type Pair = [name: string, value: string];

const SCHEME = /^(?:jdbc:|r2dbc:(?:pool:)?)?(?:postgres(?:ql)?|postgis|pgsql|psql|pg|ecto)(?:\+\w+)?:\/\//;
const JDBC_WITHOUT_HOST = /^jdbc:postgresql:(?!\/\/)\/?/;
const URL_PARTS = /^(?:([^:@/?]*)(?::([^@/]*))?@)?([^@/?]*)(?:\/([^?@]*))?(?:\?(.*))?$/s;
const URL_HINT =
  'Write postgresql://user:password@host:port/database, with characters such as @ / ? % percent-encoded.';

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return invalidConnection('the URL has a bad percent sign', URL_HINT);
  }
}

/** `a:5432,[::1]:5433` as libpq's two lists. */
function readHosts(hosts: readonly string[]): Pair[] {
  const parts = hosts.map(
    (host) =>
      /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/.exec(host) ??
      invalidConnection("the URL's host or port cannot be read", URL_HINT),
  );
  const lists: Pair[] = [
    ['host', parts.map(([, address, name]) => address ?? name).join(',')],
    ['port', parts.map(([, , , port = '']) => port).join(',')],
  ];
  return lists.filter(([, list]) => list !== '');
}

function readQuery(query: string): Pair[] {
  const pairs = query
    .split('&')
    .filter(Boolean)
    .map((pair): Pair => {
      const [name, value] = pair.split(/=(.*)/s);
      if (value === undefined && name !== 'ssl') invalidConnection('a parameter of the URL has no "="', URL_HINT);
      return [decode(name), decode(value ?? '')];
    });
  // SQLAlchemy lists hosts as host=a:5432&host=b:5433.
  const hosts = pairs.filter(([name]) => name === 'host').map(([, host]) => host);
  return hosts.length > 0 && hosts.every((host) => /^[\w.-]+:\d+$/.test(host))
    ? [...pairs, ...readHosts(hosts)]
    : pairs;
}

/** `rest` is what follows the scheme. */
function readUrl(rest: string, isJdbc: boolean): Pair[] {
  const [, user = '', password = '', hosts, dbname = '', query = ''] =
    URL_PARTS.exec(rest) ?? invalidConnection('the URL cannot be read', URL_HINT);
  const parts = [...Object.entries({ password, user, dbname }), ...readHosts(hosts.split(','))];
  return [
    ...parts.filter(([, value]) => value !== '').map(([name, value]): Pair => [name, decode(value)]),
    ...readQuery(isJdbc ? query.replaceAll('+', ' ') : query),
  ];
}

function readKeywords(text: string): Pair[] {
  const pairs = [...text.matchAll(/\s*([\w-]+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|(?!['\s])((?:[^\s\\]|\\.)*))/gsy)];
  if (text.slice(pairs.reduce((length, [whole]) => length + whole.length, 0)).trim()) {
    invalidConnection('expected keyword=value pairs', 'Put single quotes around a value with spaces.');
  }
  return pairs.map(([, keyword, quoted, plain]) => [keyword, (quoted ?? plain).replace(/\\(.)/gs, '$1')]);
}

function refuseUnknown(pairs: readonly Pair[]): void {
  const place = pairs.findIndex(([name]) => !isKnownParameter(name));
  if (place < 0) return;
  const [name] = pairs[place];
  // A password with a bare space or & in it runs on into what looks like the next parameter.
  if (pairs[place - 1]?.[0].endsWith('password') && !/^[a-z]+(?:[_-][a-z]+|[A-Z][a-z]+)*$/.test(name)) {
    invalidConnection(
      'an unknown parameter follows the password',
      'Quote the password, or percent-encode it in a URL.',
    );
  }
  invalidConnection(`unknown parameter "${name}"`, didYouMean(name, KEYWORDS.keys()));
}

function readPairs(text: string, isJdbc: boolean): Pair[] {
  if (JDBC_WITHOUT_HOST.test(text)) return readUrl(text.replace(JDBC_WITHOUT_HOST, 'localhost/'), isJdbc);
  if (SCHEME.test(text)) return readUrl(text.replace(SCHEME, ''), isJdbc);
  if (/^[^=]*(?::\/\/|@)/.test(text)) invalidConnection('a URL must begin with postgresql:// or postgres://');
  if (text.includes('=')) return readKeywords(text);
  return text === '' ? [] : [['dbname', text]];
}

export function readConnectionString(text: string): ConnectionParameters {
  const isJdbc = text.startsWith('jdbc:');
  const pairs = readPairs(text, isJdbc);
  // The protocol ends its strings with a zero byte, so one inside a value would start another parameter.
  if (pairs.some(([, value]) => value.includes('\0'))) invalidConnection('a value holds a zero byte');
  refuseUnknown(pairs);
  return toLibpq(pairs, isJdbc);
}
