// What a session knows of itself. Policies compare rows with such values, and the server reads them for its estimates.
import type { Const, Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { customValue, isCustomSetting } from '../../support/settings.js';
import type { Datum } from '../../types/model.js';

const CURRENT_USER = new Set(['CURRENT_USER', 'CURRENT_ROLE', 'USER']);

function customSetting(name: string, isOptional: boolean, { settings, warn }: Statement): Datum | undefined {
  const value = customValue(settings, name);
  if (value !== undefined) return value;
  // Whoever gives some of an application's settings has said what the session holds.
  const prefix = name.slice(0, name.indexOf('.') + 1);
  if (isOptional && Object.keys(settings).some((other) => other.startsWith(prefix))) return null;
  const taken = isOptional ? 'NULL' : 'an average value';
  warn(`${name} is not set, so rows are estimated for ${taken}; give it with SET or --set as the application does`);
  return isOptional ? null : undefined;
}

/** Null if the node reads nothing from the session. Otherwise its value, which is undefined if it is not known. */
export function sessionValue(node: Expr, statement: Statement): { readonly value: Datum | undefined } | null {
  const { catalog, settings } = statement;
  if (node.kind === 'sql-value') {
    const isSession = node.keyword === 'SESSION_USER';
    const role = isSession
      ? catalog.roles.session(settings)
      : CURRENT_USER.has(node.keyword) && catalog.roles.current(settings);
    return role ? { value: role } : null;
  }
  if (node.kind !== 'call' || node.fn.name !== 'current_setting' || node.fn.origin !== 'builtin') return null;
  const [given, isOptional] = (node.args as readonly Const[]).map(({ value }) => value);
  const name = String(given).toLowerCase();
  if (name === 'role') return { value: settings.role };
  return isCustomSetting(name) ? { value: customSetting(name, isOptional === true, statement) } : null;
}
