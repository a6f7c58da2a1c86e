import { sameItems } from '../support/lists.js';
import { DEFAULT_SERVER_VERSION, type ServerVersion } from '../support/profile.js';
import { baseType, findBuiltinType, isBuiltinType, Types, versionHasType } from './builtin.js';
import { builtinClassesOf, builtinOperatorsNamed } from './builtin-operators.js';
import { builtinRoutineNames, builtinRoutinesNamed } from './builtin-routines.js';
import { Casts } from './casts.js';
import { TYPES } from './generated/types.js';
import { memoize } from './memo.js';
import { BtreeStrategy } from './model.js';
import type { Operator, OperatorClass, PgType, Routine, SortOperators } from './model.js';
import { OwnOperators } from './own-operators.js';
import { allKeys } from './packed-table.js';
import { assumeOrdering, makeClass, makeOperator, makeRoutine } from './stand-ins.js';
import { formatTypeName, TYPE_ALIASES } from './type-names.js';
import { encodeTypmod } from './typmod.js';

/** Above those of the generated tables. */
const FIRST_OWN_OID = 20_000;
const HASH_EQUALITY = 1;

export type TypeDefinition = Pick<PgType, 'schema' | 'name' | 'kind'> & Partial<PgType>;

function append<V>(lists: Map<string, V[]>, key: string, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

function withoutHidden<R extends Routine>(routines: readonly R[]): R[] {
  return routines.filter(
    (fn, i) => routines.findIndex((other) => sameItems(other.argumentTypes, fn.argumentTypes)) === i,
  );
}

/** `pg_catalog` is searched first, unless the path gives it another place. */
function withSystemSchema(searchPath: readonly string[]): readonly string[] {
  return searchPath.includes('pg_catalog') ? searchPath : ['pg_catalog', ...searchPath];
}

/** The types, operators, routines and casts of one database: PostgreSQL's own and those that its catalog adds. */
export class TypeSystem {
  readonly casts: Casts;
  readonly own = new OwnOperators();
  /** Whether the database has no type, routine, operator or cast but those that are known here. */
  isComplete = false;
  /** With the schema of each, if the catalog tells. */
  private readonly extensions = new Map<string, string | undefined>();
  private readonly ownTypes = new Map<string, PgType[]>();
  private readonly ownRoutines = new Map<string, Routine[]>();
  readonly opaqueTypes: PgType[] = [];
  private readonly standInOperators = new Map<string, Operator>();
  private readonly standInRoutines = new Map<string, Routine>();
  private readonly standInClasses = new Map<string, OperatorClass>();
  private lastOid = FIRST_OWN_OID;

  constructor(
    private readonly searchPath: readonly string[] = ['public'],
    /** Finds the row type of a table. */
    private readonly findRowType: (
      schema: string | null,
      name: string,
      searchPath: readonly string[],
    ) => PgType | undefined = () => undefined,
    /** The version whose built-ins it has. */
    readonly version: ServerVersion = DEFAULT_SERVER_VERSION,
  ) {
    this.casts = new Casts(version);
  }

  readonly baseType = baseType;
  readonly encodeTypmod = encodeTypmod;

  // Definitions. They all come while the catalog loads, before any look-up is cached.

  nextOid(): number {
    return ++this.lastOid;
  }

  /** Makes a contrib extension's objects visible, if the generated tables have them. */
  addExtension(name: string, schema?: string): void {
    this.extensions.set(name, schema ?? this.extensions.get(name));
  }

  hasExtension(name: string): boolean {
    return this.extensions.has(name);
  }

  /** A type that cannot be found by name. What is not given is as for a variable-length type. */
  makeType(definition: TypeDefinition): PgType {
    return {
      oid: this.nextOid(),
      length: -1,
      byValue: false,
      alignment: 4,
      category: 'U',
      preferred: false,
      collation: null,
      element: null,
      base: null,
      labels: null,
      subtype: null,
      fields: null,
      ...definition,
    };
  }

  addType(definition: TypeDefinition): PgType {
    const type = this.makeType(definition);
    append(this.ownTypes, type.name, type);
    if (type.kind === 'opaque') this.opaqueTypes.push(type);
    return type;
  }

  addRoutine(routine: Routine): void {
    append(this.ownRoutines, routine.name, routine);
  }

  // Types.

  private readonly builtinType = memoize((name: string) =>
    versionHasType(this.version, name) ? findBuiltinType(name) : undefined,
  );

  /** Takes a name as in `pg_type`. Without a schema, the built-in types come first, then the search path. */
  findType(schema: string | null, name: string, searchPath: readonly string[] = this.searchPath): PgType | undefined {
    const builtin = this.builtinType(name);
    const own = this.ownTypes.get(name);
    for (const place of schema === null ? withSystemSchema(searchPath) : [schema]) {
      if (place === 'pg_catalog' && builtin && !builtin.extension) return builtin;
      const type = own?.find((candidate) => candidate.schema === place) ?? this.findRowType(place, name, searchPath);
      if (type) return type;
    }
    // An extension can be installed in any schema.
    return builtin?.extension && this.extensions.has(builtin.extension) ? builtin : undefined;
  }

  /** For suggestions. */
  typeNames(): string[] {
    return [...TYPE_ALIASES.keys(), ...this.ownTypes.keys(), ...allKeys(TYPES).filter((name) => !name.startsWith('_'))];
  }

  /** As `format_type` prints it, with its schema if the search path would not find it. */
  typeName(type: PgType, typmod?: number, searchPath: readonly string[] = this.searchPath): string {
    return formatTypeName(type, typmod, (named) => {
      const schema = isBuiltinType(named) ? named.extension && this.extensions.get(named.extension) : named.schema;
      return schema && !withSystemSchema(searchPath).includes(schema) ? schema : null;
    });
  }

  /** The schema that must be written for the operator's name to mean it; null if the search path finds it. */
  operatorSchema(op: Operator, searchPath: readonly string[]): string | null {
    const schema = this.own.schemaOf(op);
    return schema === undefined || this.visibleOperators(null, op.name, searchPath).includes(op) ? null : schema;
  }

  /** Null where there is none: for arrays and most pseudo-types. */
  readonly arrayOf: (element: PgType) => PgType | null = memoize((element) => {
    if (isBuiltinType(element)) return findBuiltinType(`_${element.name}`) ?? null;
    if (element.element) return null;
    const { schema, collation } = element;
    return this.makeType({ schema, name: `_${element.name}`, kind: 'base', category: 'A', collation, element });
  });

  multirangeOf(range: PgType): PgType | null {
    if (isBuiltinType(range)) return findBuiltinType(range.name.replace('range', 'multirange')) ?? null;
    return (
      [...this.ownTypes.values()].flat().find((type) => type.kind === 'multirange' && type.subtype === range) ?? null
    );
  }

  // Operators and routines.

  /** Every operator of this name, prefix and binary. */
  readonly operatorsNamed: (name: string) => readonly Operator[] = memoize((name) => [
    ...this.installed(builtinOperatorsNamed(name, this.version)),
    ...this.own.named(name),
    ...this.opaqueTypes.flatMap((type) =>
      this.declaredOperator(null, name, type, type) ? [] : (this.orderingOf(type).operators.get(name) ?? []),
    ),
  ]);

  /** The operators that a name can mean, with or without a schema. */
  visibleOperators(schema: string | null, name: string, searchPath: readonly string[]): readonly Operator[] {
    const all = this.operatorsNamed(name);
    if (this.own.isEmpty && (schema === null || !this.isComplete)) return all;
    const found = this.own.visibleIn(schema === null ? withSystemSchema(searchPath) : [schema], all);
    // A catalog need not say where an extension is installed.
    return found.length > 0 || schema === null || this.isComplete ? found : all;
  }

  /** As `operator`, for use while the catalog loads. Without a schema, any will do. */
  declaredOperator(schema: string | null, name: string, left: PgType | null, right: PgType): Operator | null {
    const isMeant = (op: Operator): boolean =>
      op.left === left && op.right === right && (schema === null || this.own.schemaOf(op) === schema);
    return (
      this.installed(builtinOperatorsNamed(name, this.version)).find(isMeant) ??
      this.own.named(name).find(isMeant) ??
      null
    );
  }

  /** The operator with exactly these declared types; `left` is null for a prefix operator. */
  operator(name: string, left: PgType | null, right: PgType): Operator | null {
    for (const op of this.operatorsNamed(name)) if (op.left === left && op.right === right) return op;
    return null;
  }

  private readonly builtinRoutines = memoize((name: string) =>
    this.installed(builtinRoutinesNamed(name, this.version)),
  );

  private readonly unhiddenBuiltins = memoize((name: string) => {
    const routines = this.builtinRoutines(name);
    const added = routines.filter((fn) => fn.extension);
    return added.length === 0 ? routines : withoutHidden([...routines.filter((fn) => !fn.extension), ...added]);
  });

  /** The routines that a call could mean. One that an earlier schema hides with the same arguments is left out. */
  routinesNamed(
    schema: string | null,
    name: string,
    searchPath: readonly string[] = this.searchPath,
  ): readonly Routine[] {
    const own = this.ownRoutines.get(name);
    if (schema === null && !own) return this.unhiddenBuiltins(name);
    const ownIn = (place: string): Routine[] => own?.filter((fn) => fn.schema === place) ?? [];
    if (schema !== null) {
      // An extension can be installed in any schema.
      const builtins = this.builtinRoutines(name).filter((fn) => (schema === 'pg_catalog') === !fn.extension);
      return withoutHidden([...builtins, ...ownIn(schema)]);
    }
    return withoutHidden(
      withSystemSchema(searchPath).flatMap((place) =>
        place === 'pg_catalog' ? this.unhiddenBuiltins(name) : ownIn(place),
      ),
    );
  }

  /** The routine with exactly these declared types. */
  routine(name: string, argumentTypes: readonly PgType[]): Routine | null {
    return this.routinesNamed(null, name).find((fn) => sameItems(fn.argumentTypes, argumentTypes)) ?? null;
  }

  /** For suggestions. */
  routineNames(): string[] {
    return [...this.ownRoutines.keys(), ...builtinRoutineNames()];
  }

  // Operator classes.

  findOpclass(name: string, method: string): OperatorClass | null {
    return (
      [...this.ownClassesOf(method), ...builtinClassesOf(method, this.version)].find(
        (opclass) => opclass.name === name,
      ) ?? null
    );
  }

  private ownClassesOf(method: string): OperatorClass[] {
    return this.own.classes.filter(({ family }) => family.method === method);
  }

  private readonly defaultClasses = memoize((method: string) =>
    memoize((type: PgType) => this.chooseDefaultClass(baseType(type), method)),
  );

  defaultOpclass(type: PgType, method: string): OperatorClass | null {
    return this.defaultClasses(method)(type);
  }

  private chooseDefaultClass(type: PgType, method: string): OperatorClass | null {
    const classes = [...this.installed(builtinClassesOf(method, this.version)), ...this.ownClassesOf(method)];
    const defaults = classes.filter((opclass) => opclass.isDefault);
    const exact = defaults.find((opclass) => opclass.inputType === type);
    if (exact) return exact;
    if (type.kind === 'opaque') return method === 'btree' || method === 'hash' ? this.orderingOf(type)[method] : null;
    const usable = defaults.filter((opclass) => this.casts.isBinaryCoercible(type, opclass.inputType));
    const preferred = usable.filter(({ inputType }) => inputType.preferred && inputType.category === type.category);
    const best = preferred.length > 0 ? preferred : usable;
    return best.length === 1 ? best[0] : null;
  }

  /** The operators by which ORDER BY, GROUP BY and DISTINCT treat a type. */
  readonly sortOperators: (type: PgType) => SortOperators = memoize((type) => {
    const member = (method: string, strategy: number): Operator | null => {
      const opclass = this.defaultOpclass(type, method);
      return opclass && opclass.family.member(opclass.inputType, opclass.inputType, strategy);
    };
    // An array or a row can do only what all its parts can.
    const base = baseType(type);
    const partTypes = base.element ? [base.element] : (base.fields?.map((field) => field.type) ?? []);
    const parts = partTypes.map(this.sortOperators);
    const ordered = parts.every((part) => part.less);
    const hashEqual = member('hash', HASH_EQUALITY);
    const equal = parts.every((part) => part.equal) ? (member('btree', BtreeStrategy.equal) ?? hashEqual) : null;
    return {
      less: ordered ? member('btree', BtreeStrategy.less) : null,
      equal,
      greater: ordered ? member('btree', BtreeStrategy.greater) : null,
      hashable: equal !== null && equal === hashEqual && base !== Types.record && parts.every((part) => part.hashable),
    };
  });

  // Stand-ins, for what an extension that pgplan does not know defines. Asking twice gives the same object.

  private readonly orderingOf = memoize((type: PgType) => assumeOrdering(type, () => this.nextOid()));

  /** An operator without estimators, which PostgreSQL takes to pass half the rows. */
  standInOperator(name: string, left: PgType | null, right: PgType, result: PgType = Types.bool): Operator {
    const key = [name, left?.oid, right.oid, result.oid].join(' ');
    return this.remembered(this.standInOperators, key, (oid) => makeOperator(oid, name, left, right, result));
  }

  standInRoutine(name: string, argumentTypes: readonly PgType[], returns: PgType): Routine {
    const key = [name, returns.oid, ...argumentTypes.map((type) => type.oid)].join(' ');
    return this.remembered(this.standInRoutines, key, (oid) => makeRoutine({ oid, name, argumentTypes, returns }));
  }

  /** A class without operators: an index on it serves no condition. */
  standInOpclass(name: string, method: string, type: PgType): OperatorClass {
    const key = [name, method, type.oid].join(' ');
    return this.remembered(this.standInClasses, key, (oid) => makeClass(oid, name, method, type));
  }

  private remembered<V>(known: Map<string, V>, key: string, make: (oid: number) => V): V {
    let value = known.get(key);
    if (value === undefined) known.set(key, (value = make(this.nextOid())));
    return value;
  }

  installed<T extends { readonly extension: string | null }>(objects: readonly T[]): T[] {
    return objects.filter(({ extension }) => extension === null || this.extensions.has(extension));
  }
}
