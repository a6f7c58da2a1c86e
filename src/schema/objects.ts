import type { ForeignKeyDefinition } from '../sql/ddl/tables.js';

// The objects of a database while DDL changes it. They refer to each other by identity, and names are written out only
// at the end, so a rename is one assignment. The server's counterparts are the system catalogs and pg_depend.

/** A value that is worked out from other objects whenever it is asked for, such as SQL text with their current names. */
export class Bound<T = string> {
  constructor(
    readonly uses: ReadonlySet<SchemaObject>,
    readonly render: () => T,
  ) {}
}

/**
 * Fields of the object's entry in a statistics file. At any depth, a `SchemaObject` stands for its name and a `Bound`
 * for its value, and the object depends on both. Replace a field; never change what is inside one.
 */
export type Facts = Record<string, unknown>;

function referredTo(value: unknown, found: SchemaObject[]): SchemaObject[] {
  if (value instanceof SchemaObject) found.push(value);
  else if (value instanceof Bound) found.push(...value.uses);
  else if (typeof value === 'object' && value !== null)
    for (const inner of Object.values(value)) referredTo(inner, found);
  return found;
}

export abstract class SchemaObject<F extends Facts = Facts> {
  /** Sizes and statistics, as a statistics file has them. */
  measured: Facts = {};
  /** The file and line that made it. */
  place?: string;
  /** The list that its entry is written to: one of the statistics file, or for a `Part`, one of its table's entry. */
  list?: string;

  constructor(
    /** As DROP names it. */
    readonly kind: string,
    public name: string,
    /** What it lies in: a schema, or for a column, an index or a constraint, its table. */
    public home: SchemaObject | null,
    public facts: F & Facts,
  ) {}

  get schema(): string | undefined {
    return this.home?.kind === 'schema' ? this.home.name : this.home?.schema;
  }

  /** What cannot be dropped before this object, except with CASCADE. */
  needs(): SchemaObject[] {
    return referredTo(this.facts, this.home?.kind === 'schema' ? [this.home] : []);
  }

  /** What takes this object along when it is dropped. */
  goesWith(): (SchemaObject | null | undefined)[] {
    return this.home?.kind === 'schema' ? [] : [this.home];
  }

  /** Whether it is plain that all it rests on lies in its own table, which spares a DROP elsewhere a closer look. */
  get keepsToItsTable(): boolean {
    return false;
  }

  /** Called on each object that outlives a DROP. */
  forget(_dropped: ReadonlySet<SchemaObject>): void {}
}

/** A schema, an extension, a collation, or any other object that needs no class of its own. */
export class Named extends SchemaObject {}

export const TABLE_KINDS = ['table', 'materialized view', 'foreign table'];
/** These share one set of names in a schema. */
export const RELATION_KINDS = [...TABLE_KINDS, 'view', 'sequence', 'index'];

/** A table, a view or a sequence. */
export class Relation extends SchemaObject<{
  definition?: Bound;
  query?: Bound;
  partition_by?: Bound;
  partition_bound?: Bound;
}> {
  columns: Column[] = [];
  /** Columns so far, with the dropped ones. */
  columnCount = 0;
  /** Indexes, constraints and the like, in creation order. */
  parts: Part[] = [];
  parents: Relation[] = [];
  children: Relation[] = [];
  /** From `CREATE TABLE ... OF type`. */
  ofType?: Type;
  /** Those of a foreign table that bear on plans. */
  foreignOptions: Facts = {};
  /** Of a sequence. */
  ownedBy?: Column;
  /** Whether its columns could not be worked out. It is then left out of the catalog, with what is built on it. */
  isOpaque = false;
  /** Whether a view may have more columns than those listed. */
  hasUnknownColumns = false;

  get isPartition(): boolean {
    return this.facts.partition_bound !== undefined;
  }

  column(name: string): Column | undefined {
    return this.columns.find((column) => column.name === name);
  }

  partsOf<P extends Part>(kind: abstract new (...args: never[]) => P): P[] {
    return this.parts.filter((part): part is P => part instanceof kind);
  }

  /** The table and all below it. */
  family(): Relation[] {
    const members = new Set<Relation>([this]);
    for (const member of members) for (const child of member.children) members.add(child);
    return [...members];
  }

  override needs(): SchemaObject[] {
    return referredTo([this.parents, this.ofType], super.needs());
  }

  override goesWith(): (SchemaObject | undefined)[] {
    return this.isPartition ? this.parents : [this.ownedBy];
  }

  override forget(dropped: ReadonlySet<SchemaObject>): void {
    if (this.children.length === 0 && ![...dropped].some(({ home }) => home === this)) return;
    const isKept = (object: SchemaObject): boolean => !dropped.has(object);
    this.columns = this.columns.filter(isKept);
    this.parts = this.parts.filter(isKept);
    this.children = this.children.filter(isKept);
  }
}

export interface ColumnFacts extends Facts {
  type: Bound;
  not_null?: boolean;
  default?: Bound;
  generated?: 'identity' | 'stored' | 'virtual';
  collation?: Named | string;
}

/** A view's columns have no facts. */
export class Column extends SchemaObject<Partial<ColumnFacts>> {
  /** Counted from 1, with the dropped columns. */
  readonly number: number;
  /** False if the table has it only because a parent does. */
  isLocal = true;
  /** The name that its NOT NULL constraint was given. */
  notNullName?: string;
  /** For a view's column, the one that it shows unchanged. */
  origin?: Column;

  constructor(
    readonly table: Relation,
    name: string,
    facts: Partial<ColumnFacts>,
  ) {
    super('column', name, table, facts);
    this.number = table.columnCount + 1;
  }

  override needs(): SchemaObject[] {
    return referredTo(this.facts.generated ? this.facts : { ...this.facts, default: undefined }, []);
  }

  override get keepsToItsTable(): boolean {
    const { type, default: value, collation } = this.facts;
    return !type?.uses.size && !value?.uses.size && typeof collation !== 'object';
  }

  /** A default goes with the function or the sequence that it calls, and the column stays. */
  override forget(dropped: ReadonlySet<SchemaObject>): void {
    for (const used of this.facts.default?.uses ?? []) if (dropped.has(used)) this.facts.default = undefined;
  }
}

/** What belongs to one table or view. */
export class Part<F extends Facts = Facts> extends SchemaObject<F> {
  /** The same object on the parent table, from which a partition has this one. */
  parent?: Part;

  constructor(
    kind: string,
    name: string,
    readonly table: Relation,
    facts: F,
  ) {
    super(kind, name, table, facts);
  }

  get isConstraint(): boolean {
    return this.kind === 'constraint';
  }

  override goesWith(): (SchemaObject | undefined)[] {
    return [this.table, this.parent, ...this.needs().filter((used) => used.home === this.table)];
  }
}

export interface KeyFacts extends Facts {
  readonly column?: Column;
  readonly expression?: Bound;
}

export interface IndexFacts extends Facts {
  columns: readonly KeyFacts[];
  include?: readonly Column[];
  where?: Bound;
  method?: string;
  unique?: boolean;
  primary?: boolean;
  deferrable?: boolean;
}

/** How the name of an index ends if PostgreSQL chooses it. All but `idx` stand for a constraint. */
export type IndexLabel = 'pkey' | 'key' | 'excl' | 'idx';

export class Index extends Part<IndexFacts> {
  override list = 'indexes';
  /** The statistics of each key, by position. */
  keyStatistics: readonly (Facts | undefined)[] = [];
  /** The names that its keys had at first, from which a partition's copy gets its name. */
  keyNames: readonly string[] = [];
  /** Whether it was made ON ONLY a partitioned table, and is invalid until each partition has one attached. */
  awaitsPartitions = false;

  constructor(
    name: string,
    table: Relation,
    facts: IndexFacts,
    public label: IndexLabel,
  ) {
    super('index', name, table, facts);
  }

  get isValid(): boolean {
    const isAttached = (child: Relation): boolean =>
      child.partsOf(Index).some((own) => own.parent === this && own.isValid);
    return (
      !this.awaitsPartitions ||
      this.table.children.every((child) => child.kind === 'foreign table' || isAttached(child))
    );
  }

  override get isConstraint(): boolean {
    return this.label !== 'idx';
  }

  override get keepsToItsTable(): boolean {
    const isPlain = (key: KeyFacts): boolean =>
      Object.values(key).every((value) => typeof value !== 'object' || value === key.column);
    return !this.parent && !this.facts.where && this.facts.columns.every(isPlain);
  }
}

export class Check extends Part<{ condition: Bound }> {
  isValid = true;
  isEnforced = true;
  isInheritable = true;
  /** False if the table has it only because a parent does. */
  isLocal = true;
}

export interface ForeignKeyFacts extends Facts {
  columns: readonly Column[];
  written: ForeignKeyDefinition;
  /** Missing if the table is not in the catalog, as in a dump of some tables. */
  references?: { readonly table: Relation; readonly columns: readonly Column[]; readonly index?: Index };
}

export class ForeignKey extends Part<ForeignKeyFacts> {
  isEnforced = true;

  override goesWith(): (SchemaObject | undefined)[] {
    return [this.table, this.parent, ...this.facts.columns];
  }
}

export interface TypeFacts extends Facts {
  labels?: readonly Named[];
  base_type?: Bound;
  constraint_names?: readonly string[];
  subtype?: Bound;
  fields?: readonly { readonly name: string; readonly type: Bound }[];
}

export class Type extends SchemaObject<TypeFacts> {
  override list = 'types';
  /** Of a multirange. */
  range?: Type;

  override goesWith(): (SchemaObject | undefined)[] {
    return [this.range];
  }
}

export interface RoutineFacts extends Facts {
  arguments: readonly Bound[];
  defaults?: readonly Bound[];
  outputs?: readonly { readonly name: string; readonly type: Bound }[];
  returns?: Bound;
  variadic?: boolean;
  body?: Bound | string;
}

/** A function, an aggregate or a procedure. */
export class Routine extends SchemaObject<RoutineFacts> {
  override list = 'functions';
  /** The body of one that a migration may call to run DDL. */
  source?: { readonly language: string; readonly text: string };
  /** The functions that an aggregate is made of. */
  steps: Routine[] = [];

  /** A range's constructors go with it. */
  override goesWith(): SchemaObject[] {
    const results = this.facts.language === 'internal' ? [...(this.facts.returns?.uses ?? [])] : [];
    return results.filter((type) => type.facts.subtype);
  }

  override needs(): SchemaObject[] {
    return [...super.needs(), ...this.steps];
  }
}
