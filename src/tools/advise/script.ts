// A statement as commands for the server, with all that it needs: its settings, its PREPARE and its values.
import type { ScriptQuery } from '../../planner/script.js';
import { tokenize } from '../../sql/tokens.js';
import { quoteIdentifier, quoteLiteral } from '../../support/identifiers.js';
import { isServerSetting, type SettingValue } from '../../support/settings.js';
import { effectOf } from './effects.js';
import { statementParts } from './statement-text.js';

/** What advice changes about a statement. */
export interface Change {
  readonly settings: Readonly<Record<string, SettingValue | undefined>>;
  /** A query that takes the place of the statement's own. */
  readonly query?: string;
}

/** To be run in this order, in one transaction. */
export interface Commands {
  readonly setUp: readonly string[];
  /** What EXPLAIN may stand before. */
  readonly run: string;
  readonly cleanUp: readonly string[];
  /** Whether the parameters have no values, so that it can be explained but not run. */
  readonly lacksValues: boolean;
}

const PREPARED_NAME = 'pgplan_advised';

export function settingText(value: SettingValue | undefined): string {
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  const text = String(value);
  return /^(-?\d+(\.\d+)?|on|off)$/.test(text) || quoteIdentifier(text) === text ? text : quoteLiteral(text);
}

function setCommands({ assignments }: ScriptQuery, changes: Change['settings']): string[] {
  const kept = [...assignments].filter(([name]) => isServerSetting(name) && !Object.hasOwn(changes, name));
  const added = Object.entries(changes).map(([name, value]) => [name, [value]] as const);
  return [...kept, ...added].map(
    ([name, values]) =>
      `SET LOCAL ${name.split('.').map(quoteIdentifier).join('.')} = ${values.map(settingText).join(', ')}`,
  );
}

/** For `$1` and up, whether the query uses it. */
function parametersUsed(query: string): boolean[] {
  const numbers = new Set<number>();
  for (const { kind, text } of tokenize(query)) if (kind === 'parameter') numbers.add(Number(text.slice(1)));
  return Array.from({ length: Math.max(0, ...numbers) }, (_, i) => numbers.has(i + 1));
}

export function commandsFor(source: ScriptQuery, change: Change): Commands {
  const { prepared, execute, query: written } = statementParts(source);
  const query = change.query ?? written;
  const used = parametersUsed(query);
  if (!prepared && used.length === 0) {
    return { setUp: setCommands(source, change.settings), run: query, cleanUp: [], lacksValues: false };
  }

  const { params, syntax, explain } = source;
  const count = Math.max(used.length, syntax.parameterTypes.length);
  const lacksValues = count > 0 && !execute && (!params || explain.generic_plan === true);
  const values = Array.from({ length: count }, (_, i) => params?.[i] ?? null);
  const list = (items: readonly string[]): string => (items.length > 0 ? `(${items.join(', ')})` : '');
  // The server cannot infer the type of a parameter that is skipped.
  const types = prepared?.types || list(used.includes(false) ? used.map((is) => (is ? 'unknown' : 'text')) : []);
  const name = prepared?.name ?? PREPARED_NAME;
  const settings = lacksValues ? { ...change.settings, plan_cache_mode: 'force_generic_plan' } : change.settings;
  return {
    setUp: [...setCommands(source, settings), `PREPARE ${name}${types} AS\n${query}`],
    run: execute ?? `EXECUTE ${name}${list(values.map((value) => (value === null ? 'NULL' : quoteLiteral(value))))}`,
    cleanUp: [`DEALLOCATE ${name}`],
    lacksValues,
  };
}

/** A line break in a name would end the comment, and make a command of the rest. */
export function sqlComment(text: string): string {
  return `-- ${text.replace(/[\r\n]+/g, ' ')}`;
}

/** A script that is safe to paste: it runs a statement that only reads, and shows the plan of any other. */
export function scriptFor(source: ScriptQuery, change: Change): string {
  const { setUp, run, cleanUp, lacksValues } = commandsFor(source, change);
  const lines = (...commands: string[]): string => commands.map((command) => `${command};`).join('\n');
  const effect = effectOf(source);
  if (effect === null && !lacksValues) {
    return setUp.length === 0 ? lines(run) : lines('BEGIN', ...setUp, run, ...cleanUp, 'COMMIT');
  }
  const reason = effect ? `The statement ${effect}` : 'The parameters have no values';
  return [
    sqlComment(`${reason}, so this script only shows its plan and changes nothing.`),
    lines('BEGIN READ ONLY', ...setUp, `EXPLAIN ${run}`, ...cleanUp, 'ROLLBACK'),
  ].join('\n');
}
