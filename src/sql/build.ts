import type { Call, Expression, Literal, SelectClauses, SimpleSelect, TypeName } from './syntax.js';

export const NO_CLAUSES: SelectClauses = {
  with: null,
  orderBy: [],
  limit: null,
  offset: null,
  withTies: false,
  locking: [],
};

export function simpleSelect(parts: Partial<SimpleSelect>): SimpleSelect {
  return {
    kind: 'select',
    ...NO_CLAUSES,
    distinct: false,
    outputs: [],
    from: [],
    where: null,
    groupBy: [],
    groupDistinct: false,
    having: null,
    windows: [],
    ...parts,
  };
}

export function plainCall(schema: string | null, name: string, args: readonly Expression[], at: number): Call {
  return {
    kind: 'call',
    at,
    schema,
    name,
    args,
    argumentNames: [],
    star: false,
    distinct: false,
    variadic: false,
    orderBy: [],
    withinGroup: false,
    filter: null,
    over: null,
    sqlSyntax: false,
  };
}

export function literal(type: Literal['type'], text: string, at: number): Literal {
  return { kind: 'literal', at, type, text };
}

export function columnName(names: readonly string[], at: number): Expression {
  return { kind: 'column', at, names, star: false };
}

export function builtinTypeName(name: string, at: number): TypeName {
  return { at, schema: 'pg_catalog', name, modifiers: [], isArray: false };
}

export function hasOwnClauses({ orderBy, limit, offset, locking, with: ctes }: SelectClauses): boolean {
  return orderBy.length > 0 || limit !== null || offset !== null || locking.length > 0 || ctes !== null;
}
