import { type Command, InvalidArgumentError, Option } from 'commander';
import type { PlanOptions } from '../planner/plan-sql.js';
import { SEARCH_NAMES, type SearchName } from '../planner/plan-statement.js';
import { PARSER_NAMES, type ParserName } from '../sql/parse.js';
import { PgplanError } from '../support/errors.js';
import { majorVersion } from '../support/profile.js';
import { applySettings, DEFAULT_SETTINGS } from '../support/settings.js';

// Options that several subcommands share.

export interface CatalogFlags {
  /** In the order given. */
  readonly catalog?: readonly string[];
  readonly rows?: readonly (readonly [table: string, rows: number])[];
  readonly index?: readonly string[];
  readonly dropIndex?: readonly string[];
}

export interface PlanningFlags extends CatalogFlags {
  readonly serverVersion?: string;
  readonly role?: string;
  readonly set?: readonly (readonly [name: string, value: string])[];
  readonly param?: readonly string[];
  readonly parser: ParserName;
  readonly search?: SearchName;
  readonly timeout?: number;
}

export interface SqlFlags {
  readonly file?: string;
}

const MILLISECONDS = new Map([
  ['', 1],
  ['ms', 1],
  ['s', 1000],
  ['min', 60_000],
]);

export function numberArgument(text: string): number {
  // A comma is dropped only between groups of three digits, so that 1,5 is refused and not read as 15.
  const digits = /^\d{1,3}(,\d{3})+$|^\d+(_\d+)+$/.test(text) ? text.replace(/[,_]/g, '') : text;
  const value = digits.trim() === '' ? NaN : Number(digits);
  if (!Number.isFinite(value) || value < 0) throw new InvalidArgumentError('It takes a number, 0 or more.');
  return value;
}

export function durationArgument(text: string): number {
  const [, amount, unit] = /^([\d.]+) ?([a-z]*)$/.exec(text) ?? [];
  const milliseconds = Number(amount) * (MILLISECONDS.get(unit) ?? NaN);
  if (!(milliseconds > 0)) throw new InvalidArgumentError('It takes a time such as 500ms, 10s or 2min.');
  return milliseconds;
}

export function versionArgument(text: string): string {
  if (majorVersion(text) === undefined) throw new InvalidArgumentError('It takes a major version, such as 17.');
  return text;
}

export function settingArgument(text: string): [string, string] {
  const match = /^([^=]+)=(.*)$/s.exec(text);
  if (!match) throw new InvalidArgumentError('Write it as name=value, such as work_mem=64MB.');
  return [match[1].trim(), match[2].trim().replace(/^'(.*)'$/s, '$1')];
}

function rowsArgument(text: string): [string, number] {
  const at = text.lastIndexOf('=');
  if (at <= 0) throw new InvalidArgumentError('Write it as table=rows, such as orders=50000000.');
  return [text.slice(0, at).trim(), numberArgument(text.slice(at + 1))];
}

export function repeated<T>(read: (text: string) => T): (text: string, earlier?: readonly T[]) => T[] {
  return (text, earlier = []) => [...earlier, read(text)];
}

/** The first format is the default. */
export function formatOption(...formats: string[]): Option {
  return new Option('--format <format>', 'how to print the result').choices(formats).default(formats[0]);
}

export function searchOption(): Option {
  return new Option('--search <name>', 'the join search; "postgres" chooses as the server does').choices(SEARCH_NAMES);
}

/** The SQL as an argument, a file or standard input. See `readInput`. */
export function addSqlInput(command: Command): Command {
  return command
    .argument('[sql]', 'the SQL; without it and -f, standard input is read')
    .option('-f, --file <file>', 'read the SQL from a file');
}

/** The options of `PlanningFlags`, except `--search`. */
export function addPlanningOptions(command: Command): Command {
  return command
    .option('-c, --catalog <path>', 'a statistics file, SQL or a folder of migrations; repeatable', repeated(String))
    .option('--server-version <n>', "plan as PostgreSQL 15 to 19 (default: the catalog's, else 18)", versionArgument)
    .option('--role <name>', 'plan under the policies for this role (default: the one that took the snapshot)')
    .option('--set <name=value>', 'a planner setting, such as work_mem=64MB; repeatable', repeated(settingArgument))
    .option(
      '--param <value>',
      'the value of $1, then of $2, ...; or N=VALUE, or NAME=VALUE; NULL is null',
      repeated(String),
    )
    .addOption(new Option('--parser <name>', 'the SQL parser').choices(PARSER_NAMES).default('auto'))
    .option('--timeout <time>', 'give up after this long: 500ms, 10s, 2min (default: 1min)', durationArgument)
    .option('--rows <table=rows>', 'what if the table had this many rows; repeatable', repeated(rowsArgument))
    .option('--index <sql>', 'what if this CREATE INDEX had run; repeatable', repeated(String))
    .option('--drop-index <name>', 'what if this index were gone; repeatable', repeated(String));
}

function parameterValues(given: readonly string[]): (string | null)[] {
  const values = new Map<number, string>();
  let number = 0;
  for (const text of given) {
    const numbered = /^\$?([1-9]\d*)=(.*)$/s.exec(text);
    number = numbered ? Number(numbered[1]) : number + 1;
    if (values.has(number)) throw new PgplanError('input', `--param gives $${number} twice`);
    values.set(number, numbered ? numbered[2] : text);
  }
  return given.map((_, i) => {
    const value = values.get(i + 1);
    if (value === undefined) throw new PgplanError('input', `--param gives no value for $${i + 1}`);
    return value === 'NULL' ? null : value;
  });
}

/** `a=b` is also a value for `$1`. Which of the two it is, each statement's placeholders decide. */
function namedValues(given: readonly string[]): Record<string, string | null> {
  const pairs = given
    .map((text) => /^([:@]?[\p{L}_][\p{L}\p{N}_./?-]*)=(.*)$/su.exec(text))
    .filter((pair) => pair !== null);
  return Object.fromEntries(pairs.map(([, name, value]) => [name, value === 'NULL' ? null : value]));
}

export function planOptionsOf(flags: PlanningFlags): PlanOptions {
  const settings = new Map(flags.set);
  // A bad setting is reported once, before any file is read.
  applySettings(DEFAULT_SETTINGS, settings);
  const { serverVersion, parser, search, timeout: timeoutMs, param = [] } = flags;
  return {
    serverVersion,
    role: flags.role,
    settings,
    params: parameterValues(param),
    namedParams: namedValues(param),
    parser,
    search,
    timeoutMs,
  };
}
