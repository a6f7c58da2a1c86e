import { CatalogError } from '../support/errors.js';
import { isBuiltinType } from '../types/builtin.js';
import { builtinClassesOf } from '../types/builtin-operators.js';
import type { CoercionPath, Operator, OperatorFamily, PgType } from '../types/model.js';
import { OwnFamily } from '../types/own-operators.js';
import { makeOperator } from '../types/stand-ins.js';
import type { TypeSystem } from '../types/type-system.js';
import type { Definitions } from './definitions.js';
import type { CatalogDocument } from './format.js';
import type { CastEntry, OperatorClassEntry, OperatorEntry, OperatorFamilyEntry } from './format-operators.js';

export type OperatorEntries = Pick<CatalogDocument, 'operators' | 'casts' | 'operator_families' | 'operator_classes'>;

/** Enters a catalog's operators, casts and operator classes into its type system, once its functions are there. */
export class OperatorDefinitions {
  private readonly families = new Map<string, OperatorFamily>();

  constructor(
    private readonly types: TypeSystem,
    private readonly definitions: Definitions,
    private readonly defaultSchema: string,
    private readonly warnings: string[],
  ) {}

  add({ operators = [], casts = [], operator_families = [], operator_classes = [] }: OperatorEntries): void {
    const links = operators.map((entry, i) => this.addOperator(entry, `operators[${i}]`));
    for (const link of links) link?.();
    casts.forEach((entry, i) => this.addCast(entry, `casts[${i}]`));
    operator_families.forEach((entry, i) => this.addMembers(entry, `operator_families[${i}]`));
    operator_classes.forEach((entry, i) => this.addClass(entry, `operator_classes[${i}]`));
  }

  private type(name: string, path: string): PgType {
    return this.definitions.resolve(name, path, false).type;
  }

  /** What another version of the server has built in may be missing here, so this is no error. */
  private passOver(path: string, missing: string): undefined {
    this.warnings.push(`${path} is passed over: ${missing} is not known`);
  }

  /** Returns the step that links the operator to its commutator and negator, which may be listed after it. */
  private addOperator(entry: OperatorEntry, path: string): (() => void) | undefined {
    const { types } = this;
    const { schema = this.defaultSchema, name } = entry;
    const left = entry.left === undefined ? null : this.type(entry.left, `${path}.left`);
    const right = this.type(entry.right, `${path}.right`);
    const fn = this.definitions.findRoutine(entry.function, left ? [left, right] : [right], `${path}.function`);
    if (!fn) return this.passOver(path, `function ${entry.function}`);
    if (fn.argumentTypes.length !== (left ? 2 : 1)) {
      throw new CatalogError(`${path}.function`, `${entry.function} does not take the operands of ${name}`);
    }
    const known = types.declaredOperator(null, name, left, right);
    if (known?.fn === fn && fn.schema !== 'pg_catalog' && types.own.schemaOf(known) === undefined) {
      return void types.own.place(known, schema);
    }
    const op = makeOperator(types.nextOid(), name, left, right, fn.returns);
    op.fn = fn;
    op.restrictEstimator = entry.restrict ?? null;
    op.joinEstimator = entry.join ?? null;
    op.canMerge = entry.merges ?? false;
    op.canHash = entry.hashes ?? false;
    types.own.add(op, schema);
    const related = (other: string | undefined, a: PgType | null, b: PgType | null): Operator | null =>
      other === undefined || b === null
        ? null
        : (types.declaredOperator(schema, other, a, b) ?? types.declaredOperator(null, other, a, b));
    return () => {
      op.commutator ??= related(entry.commutator, right, left);
      op.negator ??= related(entry.negator, left, right);
      // It is enough for one of a pair to name the other.
      for (const link of ['commutator', 'negator'] as const) {
        const other = types.own.named(op[link]?.name ?? '').find((candidate) => candidate === op[link]);
        if (other) other[link] ??= op;
      }
    };
  }

  private addCast(entry: CastEntry, path: string): void {
    const source = this.type(entry.source, `${path}.source`);
    const target = this.type(entry.target, `${path}.target`);
    let way: CoercionPath = { via: entry.inout ? 'io' : 'relabel' };
    if (entry.function !== undefined) {
      const fn = this.definitions.findRoutine(entry.function, [source], `${path}.function`);
      if (!fn) return this.passOver(path, `function ${entry.function}`);
      if (fn.argumentTypes.length === 0 || fn.argumentTypes.length > 3) {
        throw new CatalogError(`${path}.function`, 'a cast function must take one to three arguments');
      }
      way = { via: 'function', fn };
    }
    this.types.casts.add(source, target, { context: entry.context ?? 'explicit', path: way });
  }

  /** PostgreSQL's own families and those of the extensions that pgplan knows are not made anew. */
  private family(name: string, method: string): OperatorFamily {
    const key = `${method} ${name}`;
    const family =
      this.families.get(key) ??
      this.types.installed(builtinClassesOf(method)).find((opclass) => opclass.family.name === name)?.family ??
      new OwnFamily(this.types.nextOid(), name, method);
    this.families.set(key, family);
    return family;
  }

  private addMembers({ name, method, operators = [] }: OperatorFamilyEntry, path: string): void {
    const family = this.family(name, method);
    operators.forEach(({ strategy, operator, order_by }, i) => {
      const op = this.definitions.findOperator(operator, `${path}.operators[${i}].operator`);
      if (op) this.types.own.enrol(op, { family, strategy, purpose: order_by ? 'order' : 'search' });
      else this.passOver(`${path}.operators[${i}]`, `operator ${operator}`);
    });
  }

  private addClass(entry: OperatorClassEntry, path: string): void {
    const { schema = this.defaultSchema, name, method } = entry;
    const inputType = this.type(entry.type, `${path}.type`);
    const family = this.family(entry.family ?? name, method);
    const isKnown = builtinClassesOf(method).some((opclass) => opclass.name === name && opclass.family === family);
    if (isKnown && isBuiltinType(inputType)) return;
    const { default: isDefault = false, can_return: canReturn = method === 'btree' } = entry;
    this.types.own.classes.push({ schema, name, family, inputType, isDefault, canReturn });
  }
}
