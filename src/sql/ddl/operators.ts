import type { Cursor, QualifiedName } from './cursor.js';

// CREATE OPERATOR, CREATE CAST and the items of CREATE OPERATOR CLASS. Fields are named as in the statistics file.

/** `<->`, `public.<->` or `OPERATOR(public.<->)`, as text without the keyword. */
export function readOperatorName(cursor: Cursor): string {
  if (cursor.sees('operator (') && cursor.take('operator')) return readOperatorName(cursor.group());
  if (cursor.peek()?.kind === 'string') return cursor.string();
  const name = cursor.run(() => {
    while (cursor.peek(1)?.text === '.' && cursor.name()) cursor.take('.');
    if (cursor.peek()?.kind !== 'operator') cursor.fail('an operator');
    cursor.skip();
  });
  return name.text();
}

interface OperatorOptions {
  commutator?: string;
  negator?: string;
  restrict?: string;
  join?: string;
  merges?: boolean;
  hashes?: boolean;
}

function withoutSchema(operator: string): string {
  return operator.replace(/^.*\.\s*/s, '');
}

/** Only those that are given. */
export function readOperatorOptions(given: ReadonlyMap<string, Cursor>): OperatorOptions {
  const options: OperatorOptions = {};
  for (const [name, value] of given) {
    if (name === 'commutator' || name === 'negator') options[name] = withoutSchema(readOperatorName(value));
    else if (name === 'merges' || name === 'hashes') options[name] = !value.sees('false');
    else if (name === 'restrict' || name === 'join')
      options[name] = value.sees('none') ? undefined : value.qualifiedName().name;
  }
  return options;
}

/** From after `CREATE OPERATOR`. */
export function readOperator(
  cursor: Cursor,
): QualifiedName & OperatorOptions & { left?: string; right: string; function: string } {
  const schema = cursor.peek(1)?.text === '.' ? cursor.copy().name() : undefined;
  const name = withoutSchema(readOperatorName(cursor));
  const options = cursor.options();
  return {
    schema,
    name,
    left: options.get('leftarg')?.text('a type'),
    right: options.get('rightarg')?.text('a type') ?? cursor.fail('RIGHTARG'),
    function: (options.get('function') ?? options.get('procedure'))?.text('a name') ?? cursor.fail('FUNCTION'),
    ...readOperatorOptions(options),
  };
}

interface CastDefinition {
  readonly source: string;
  readonly target: string;
  readonly function?: string;
  readonly inout?: boolean;
  readonly context?: 'assignment' | 'implicit';
}

/** From after `CREATE CAST`. */
export function readCast(cursor: Cursor): CastDefinition {
  const types = cursor.group();
  const source = types.until('as').text('a type');
  types.expect('as');
  const method = cursor.take('with function', 'with inout', 'without function');
  const fn = method === 'with function' ? cursor.until('as').text('a name') : undefined;
  const context = cursor.take('as') && cursor.expect('assignment', 'implicit');
  return { source, target: types.text('a type'), function: fn, inout: method === 'with inout' || undefined, context };
}

/** The OPERATOR items of a class or a family. One that names no types takes `type` on both sides. */
export function readMembers(
  cursor: Cursor,
  type?: string,
): { operators: { strategy: number; operator: string; order_by?: boolean }[] } {
  const operators = cursor.items().flatMap((item) => {
    if (!item.take('operator')) return [];
    const strategy = Number(item.literal());
    const name = readOperatorName(item);
    const types = item.sees('(') || type === undefined ? item.group().text('a type') : `${type},${type}`;
    return { strategy, operator: `${name}(${types})`, order_by: item.sees('for order by') || undefined };
  });
  return { operators };
}
