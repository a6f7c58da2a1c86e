import { DEFAULT_SERVER_VERSION, type ServerVersion } from '../support/profile.js';
import { builtinType } from './builtin.js';
import { builtinRoutine } from './builtin-routines.js';
import { VersionedTable } from './differences.js';
import { CLASSES, FAMILIES, OPERATORS } from './generated/operators.js';
import { OTHER_CLASSES, OTHER_FAMILIES, OTHER_OPERATORS } from './generated/other-versions.js';
import { memoize } from './memo.js';
import { BtreeStrategy } from './model.js';
import type { FamilyMembership, Operator, OperatorClass, OperatorFamily, PgType, Routine } from './model.js';
import { items, rowsWithKey } from './packed-table.js';

/** One name can have seventy operators, so what each refers to is looked up on first use. */
export class BuiltinOperator implements Operator {
  readonly oid: number;
  readonly name: string;
  readonly left: PgType | null;
  readonly right: PgType;
  readonly result: PgType;
  readonly restrictEstimator: string | null;
  readonly joinEstimator: string | null;
  readonly canMerge: boolean;
  readonly canHash: boolean;
  readonly extension: string | null;
  private knownFn: Routine | undefined = undefined;
  private knownCommutator: Operator | null | undefined = undefined;
  private knownNegator: Operator | null | undefined = undefined;
  private knownMemberships: readonly FamilyMembership[] | undefined = undefined;
  private knownEqualityFamilies: readonly OperatorFamily[] | undefined = undefined;

  constructor(private readonly row: readonly string[]) {
    this.name = row[0];
    this.oid = Number(row[1]);
    this.left = row[2] ? builtinType(row[2]) : null;
    this.right = builtinType(row[3]);
    this.result = builtinType(row[4]);
    this.restrictEstimator = row[8] || null;
    this.joinEstimator = row[9] || null;
    this.canMerge = row[10]?.includes('m') ?? false;
    this.canHash = row[10]?.includes('h') ?? false;
    this.extension = row[12] || null;
  }

  get fn(): Routine {
    return (this.knownFn ??= builtinRoutine(this.row[5]));
  }

  get commutator(): Operator | null {
    return (this.knownCommutator ??= this.row[6] ? builtinOperator(this.row[6]) : null);
  }

  get negator(): Operator | null {
    return (this.knownNegator ??= this.row[7] ? builtinOperator(this.row[7]) : null);
  }

  get memberships(): readonly FamilyMembership[] {
    return (this.knownMemberships ??= items(this.row[11]).map((item) => {
      const [family, strategy, order] = item.split(':');
      return { family: familyWithOid(family), strategy: Number(strategy), purpose: order ? 'order' : 'search' };
    }));
  }

  get equalityFamilies(): readonly OperatorFamily[] {
    return (this.knownEqualityFamilies ??= familyList(
      this.memberships
        .filter(({ family, strategy }) => family.method === 'btree' && strategy === BtreeStrategy.equal)
        .map(({ family }) => family.oid)
        .join(' '),
    ));
  }
}

const VERSIONED_OPERATORS = new VersionedTable(OPERATORS, OTHER_OPERATORS);
const VERSIONED_FAMILIES = new VersionedTable(FAMILIES, OTHER_FAMILIES);
const VERSIONED_CLASSES = new VersionedTable(CLASSES, OTHER_CLASSES);

const NO_FAMILIES: readonly OperatorFamily[] = [];
const familyList = memoize((oids: string) => (oids ? items(oids).map(familyWithOid) : NO_FAMILIES));

class BuiltinFamily implements OperatorFamily {
  readonly oid: number;
  readonly name: string;
  readonly method: string;
  private readonly strategies: string[][];
  private readonly members: { left: PgType; right: PgType; strategy: number; op: Operator }[] = [];
  /** By oids, so that no catalog's types are held on to. */
  private readonly missing = new Set<number>();

  constructor([oid, name, method, strategies]: readonly string[]) {
    this.oid = Number(oid);
    this.name = name;
    this.method = method;
    this.strategies = items(strategies).map((item) => item.split(':'));
  }

  member(left: PgType, right: PgType, strategy: number): Operator | null {
    // A family is asked about few pairs of types, and a list of those is searched faster than a key is made.
    for (const known of this.members)
      if (known.left === left && known.right === right && known.strategy === strategy) return known.op;
    const key = (left.oid * 2 ** 22 + right.oid) * 256 + strategy;
    const op = this.missing.has(key) ? null : this.search(left, right, strategy);
    if (op === null) this.missing.add(key);
    else this.members.push({ left, right, strategy, op });
    return op;
  }

  private search(left: PgType, right: PgType, strategy: number): Operator | null {
    for (const [number, name] of this.strategies) {
      if (Number(number) !== strategy) continue;
      const op = findOperator(name, (candidate) => candidate.left === left && candidate.right === right);
      if (op?.memberships.some((place) => place.family === this && place.strategy === strategy)) return op;
    }
    return null;
  }
}

const familyWithOid = memoize(
  (oid: string): OperatorFamily =>
    new BuiltinFamily(rowsWithKey(FAMILIES, oid).at(0) ?? VERSIONED_FAMILIES.addedRows(oid)[0].split('\t')),
);
const addedOperator = memoize((row: string) => new BuiltinOperator(row.split('\t')));

const standardOperatorsNamed: (name: string) => readonly BuiltinOperator[] = memoize((name) =>
  rowsWithKey(OPERATORS, name).map((row) => new BuiltinOperator(row)),
);

export function builtinOperatorsNamed(
  name: string,
  version: ServerVersion = DEFAULT_SERVER_VERSION,
): readonly BuiltinOperator[] {
  return VERSIONED_OPERATORS.select(version, name, standardOperatorsNamed(name), addedOperator);
}

/** In whichever version has it. */
function findOperator(name: string, isMeant: (op: Operator) => boolean): Operator | undefined {
  return (
    standardOperatorsNamed(name).find(isMeant) ?? VERSIONED_OPERATORS.addedRows(name).map(addedOperator).find(isMeant)
  );
}

/** Follows a reference in a generated table: a name and an oid. */
export const builtinOperator: (reference: string) => Operator = memoize((reference) => {
  const [name, oid] = items(reference);
  const op = findOperator(name, (candidate) => candidate.oid === Number(oid));
  if (!op) throw new Error(`no built-in operator ${reference}`);
  return op;
});

export interface BuiltinClass extends OperatorClass {
  readonly extension: string | null;
}

/** The extension that has the class of this name, or without a name the default class for this type. */
export function extensionOfClass(method: string, name: string | null, type: PgType | undefined): string | undefined {
  const matches = ([, own, , input, flags]: readonly string[]): boolean =>
    name === null ? input === type?.name && flags?.includes('d') : own === name;
  return classRows(method).find(matches)?.[5];
}

const classRows = memoize((method: string) => rowsWithKey(CLASSES, method));

class DecodedClass implements BuiltinClass {
  readonly name: string;
  readonly inputType: PgType;
  readonly isDefault: boolean;
  readonly canReturn: boolean;
  readonly extension: string | null;
  private readonly familyOid: string;
  private knownFamily: OperatorFamily | undefined = undefined;

  constructor([, name, family, input, flags = '', extension]: readonly string[]) {
    this.name = name;
    this.familyOid = family;
    this.inputType = builtinType(input);
    this.isDefault = flags.includes('d');
    this.canReturn = flags.includes('r');
    this.extension = extension || null;
  }

  get family(): OperatorFamily {
    return (this.knownFamily ??= familyWithOid(this.familyOid));
  }
}

const decodeClass = (row: readonly string[]): BuiltinClass => new DecodedClass(row);

const standardClassesOf = memoize((method: string) => classRows(method).map(decodeClass));
const addedClass = memoize((row: string) => decodeClass(row.split('\t')));

export function builtinClassesOf(
  method: string,
  version: ServerVersion = DEFAULT_SERVER_VERSION,
): readonly BuiltinClass[] {
  return VERSIONED_CLASSES.select(version, method, standardClassesOf(method), addedClass);
}
