// What CREATE OPERATOR and CREATE OPERATOR CLASS add to a database: pg_operator, pg_opfamily, pg_amop and pg_opclass.
import { BtreeStrategy } from './model.js';
import type { FamilyMembership, Operator, OperatorClass, OperatorFamily, PgType } from './model.js';
import type { OperatorDraft } from './stand-ins.js';

export class OwnFamily implements OperatorFamily {
  readonly members = new Map<Operator, FamilyMembership>();

  constructor(
    readonly oid: number,
    readonly name: string,
    readonly method: string,
  ) {}

  member(left: PgType, right: PgType, strategy: number): Operator | null {
    for (const [op, place] of this.members) {
      if (op.left === left && op.right === right && place.strategy === strategy) return op;
    }
    return null;
  }
}

/** Built-in operators are shared by all catalogs, so only the family knows that it has taken one in. */
export function membershipIn(op: Operator, family: OperatorFamily): FamilyMembership | undefined {
  return family instanceof OwnFamily ? family.members.get(op) : op.memberships.find((place) => place.family === family);
}

export interface OwnClass extends OperatorClass {
  readonly schema: string;
}

export class OwnOperators {
  readonly classes: OwnClass[] = [];
  private readonly byName = new Map<string, OperatorDraft[]>();
  /** Also of the operators of known extensions, which can be installed anywhere. */
  private readonly schemas = new Map<Operator, string>();
  private readonly familyLists = new Map<string, readonly OperatorFamily[]>();

  get isEmpty(): boolean {
    return this.schemas.size === 0;
  }

  named(name: string): readonly OperatorDraft[] {
    return this.byName.get(name) ?? [];
  }

  add(op: OperatorDraft, schema: string): void {
    this.byName.set(op.name, [...this.named(op.name), op]);
    this.place(op, schema);
  }

  place(op: Operator, schema: string): void {
    this.schemas.set(op, schema);
  }

  /** Undefined for PostgreSQL's own, and where the catalog does not say. */
  schemaOf(op: Operator): string | undefined {
    return this.schemas.get(op);
  }

  enrol(op: Operator, place: FamilyMembership): void {
    if (place.family instanceof OwnFamily) place.family.members.set(op, place);
    const own = this.named(op.name).find((candidate) => candidate === op);
    if (!own) return;
    own.memberships = [...own.memberships, place].sort((a, b) => a.family.oid - b.family.oid);
    const families = own.memberships
      .filter(({ family, strategy }) => family.method === 'btree' && strategy === BtreeStrategy.equal)
      .map(({ family }) => family);
    const key = families.map(({ oid }) => oid).join();
    if (!this.familyLists.has(key)) this.familyLists.set(key, families);
    own.equalityFamilies = this.familyLists.get(key)!;
  }

  /** Those of `operators` that these schemas hold, without any that an earlier schema hides. */
  visibleIn(schemas: readonly string[], operators: readonly Operator[]): Operator[] {
    const found: Operator[] = [];
    for (const schema of schemas) {
      for (const op of operators) {
        if ((this.schemaOf(op) ?? 'pg_catalog') !== schema) continue;
        if (!found.some(({ left, right }) => left === op.left && right === op.right)) found.push(op);
      }
    }
    return found;
  }
}
