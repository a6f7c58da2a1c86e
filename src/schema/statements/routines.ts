import type { FunctionEntry } from '../../catalog/format.js';
import { Cursor, type QualifiedName } from '../../sql/ddl/cursor.js';
import { readAggregate, readClauses, readFunction, readSignature } from '../../sql/ddl/routines.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { builtinRoutinesNamed } from '../../types/builtin-routines.js';
import { bindBody, bindExpression } from '../binding/bind.js';
import { bindType, signatureOf } from '../binding/names.js';
import type { Database } from '../database.js';
import { Bound, Routine, type RoutineFacts } from '../objects.js';
import type { ObjectKind } from '../session.js';

// Functions, procedures and aggregates (functioncmds.c).

/** A type, or that of a column as `orders.total%TYPE`. */
function bindDeclaredType(db: Database, text: string): Bound {
  if (!/%\s*type$/i.test(text)) return bindType(db, text);
  const cursor = Cursor.over(text);
  const names = [cursor.name()];
  while (cursor.take('.')) names.push(cursor.name());
  const table = db.relation({ schema: names.at(-3), name: names.at(-2) ?? '' });
  return db.column(table, names[names.length - 1]).facts.type ?? bindType(db, 'text');
}

function bindResult(db: Database, { returns, outputs }: FunctionEntry): Pick<RoutineFacts, 'returns' | 'outputs'> {
  const table = /^table\s*\(([^]*)\)$/i.exec(returns ?? '')?.[1];
  const listed = table && Cursor.over(table).items();
  const columns = listed ? listed.map((item) => ({ name: item.name(), type: item.text('a type') })) : outputs;
  const bound = columns?.map(({ name, type }) => ({ name, type: bindDeclaredType(db, type) }));
  if (returns === undefined) return { outputs: bound };
  const single = listed ? (columns?.length === 1 ? columns[0].type : 'record') : returns.replace(/^setof\s+/i, '');
  const type = bindDeclaredType(db, single);
  return { outputs: bound, returns: single === returns ? type : new Bound(type.uses, () => `SETOF ${type.render()}`) };
}

/** Takes a function as DDL or a statistics file has it. */
export function routineFacts(db: Database, entry: FunctionEntry): RoutineFacts {
  const { schema: _schema, name: _name, outputs: _outputs, returns: _returns, aggregate, ...others } = entry;
  return {
    ...others,
    ...bindResult(db, entry),
    arguments: (entry.arguments ?? []).map((type) => bindDeclaredType(db, type)),
    defaults: entry.defaults?.map((value) => bindExpression(db, value)),
    aggregate: aggregate && { ...aggregate, state_type: aggregate.state_type && bindType(db, aggregate.state_type) },
  };
}

function overload(db: Database, name: QualifiedName, types: readonly Bound[]): Routine | undefined {
  return db.findRoutines(name).find(({ facts }) => signatureOf(facts.arguments) === signatureOf(types));
}

/** One that is there already is replaced in place, even without OR REPLACE, so that what calls it goes on doing so. */
function define(db: Database, kind: string, entry: FunctionEntry): Routine {
  const [home, facts] = [db.namespace(entry.schema), routineFacts(db, entry)];
  const routine = overload(db, { schema: home.name, name: entry.name }, facts.arguments);
  return routine ? Object.assign(routine, { facts }) : db.add(new Routine(kind, entry.name, home, facts));
}

/** A name with or without its arguments' types. */
export function findRoutine(db: Database, cursor: Cursor): Routine | undefined {
  const hasArguments = cursor.peek(cursor.peek(1)?.text === '.' ? 3 : 1)?.text === '(';
  if (!hasArguments) return db.findRoutines(cursor.qualifiedName())[0];
  const signature = readSignature(cursor);
  return overload(
    db,
    signature,
    signature.arguments.map((type) => bindDeclaredType(db, type)),
  );
}

function routineKind(kind: string): ObjectKind {
  return {
    find: findRoutine,
    create({ db }, cursor) {
      const { source, isParsed, ...entry } = readFunction(cursor);
      const routine = define(db, kind, entry);
      routine.source = source === undefined ? undefined : { language: entry.language ?? 'sql', text: source };
      // A body in quotes is read anew at each call, and so depends on nothing.
      if (isParsed && entry.body)
        Object.assign(routine.facts, { body: bindBody(db, entry.body, routine), bound_body: true });
    },
    alter(_, routine: Routine, cursor) {
      const { keepsCall, ...changes } = readClauses(cursor);
      Object.assign(routine.facts, changes, keepsCall && { body: undefined });
    },
  };
}

export const FUNCTION = routineKind('function');
export const PROCEDURE = routineKind('procedure');

export const AGGREGATE: ObjectKind = {
  find: findRoutine,
  create({ db }, cursor) {
    const { fn, facts, steps } = readAggregate(cursor);
    const find = (step?: QualifiedName): Routine | undefined => step && db.findRoutines(step)[0];
    // A step that the script does not define is built in, and cheap.
    const cost = (step: QualifiedName): number => Number(find(step) ? (find(step)?.facts.procost ?? 100) : 1);
    const costs = Object.entries(steps).map(([role, step]) => [`${role}_cost`, step && cost(step)] as const);
    const aggregate = { ...facts, ...Object.fromEntries(costs), transition: steps.transition?.name };
    const [builtinFinal] = steps.final ? builtinRoutinesNamed(steps.final.name) : [];
    const returns = builtinFinal ? quoteIdentifier(builtinFinal.returns.name) : facts.state_type;
    const routine = define(db, 'aggregate', { ...fn, returns, aggregate });
    routine.facts.returns = find(steps.final)?.facts.returns ?? routine.facts.returns;
    routine.steps = Object.values(steps).flatMap((step) => find(step) ?? []);
  },
};
