import { CatalogError } from '../support/errors.js';
import { sameItems } from '../support/lists.js';
import { closestName, didYouMean } from '../support/suggest.js';
import { baseType, findBuiltinType, Types } from '../types/builtin.js';
import type { Field, Operator, PgType, Routine, TypeWithModifier } from '../types/model.js';
import { makeRoutine } from '../types/stand-ins.js';
import { readTypeName, type WrittenType } from '../types/type-names.js';
import type { TypeSystem } from '../types/type-system.js';
import { VECTOR_TYPES } from '../types/values/vector.js';
import { AggregateDefinitions } from './aggregate-definitions.js';
import { CatalogLimits, type FunctionEntry, type TypeEntry } from './format.js';
import { readSignature, type Signature, splitList } from './signatures.js';
import { at } from './statistics.js';

/** Types of well-known extensions whose names look like misspellings of built-in ones. */
const NOT_MISSPELT = new Set([
  'vector',
  'cube',
  'seg',
  'box2d',
  'box3d',
  'isbn',
  'issn',
  'lo',
  'hll',
  'spoint',
  'sbox',
  'uint1',
  'uint2',
  'uint4',
  'uint8',
]);
const MAX_TYPE_LENGTH = 300;
const DEFAULT_SET_ROWS = 1000;
const INTERPRETED_COST = 100;

/** Enters a catalog's types and functions into its type system, and resolves the type names that the file uses. */
export class Definitions {
  private readonly resolved = new Map<string, TypeWithModifier>();
  private readonly pending = new Map<string, { entry: TypeEntry; path: string }[]>();
  private readonly aggregates: AggregateDefinitions;
  private depth = 0;

  constructor(
    private readonly types: TypeSystem,
    private readonly defaultSchema: string,
    private readonly warnings: string[],
  ) {
    this.aggregates = new AggregateDefinitions(types, this);
  }

  addTypes(entries: readonly TypeEntry[]): void {
    entries.forEach((entry, i) => {
      const namesakes = this.pending.get(entry.name) ?? [];
      if (
        namesakes.some((other) => (other.entry.schema ?? this.defaultSchema) === (entry.schema ?? this.defaultSchema))
      ) {
        throw new CatalogError(`types[${i}]`, `type "${entry.name}" is defined twice`);
      }
      namesakes.push({ entry, path: `types[${i}]` });
      this.pending.set(entry.name, namesakes);
    });
    for (const name of this.pending.keys()) this.definePending(name);
  }

  /** A type may be listed after one that is built on it. */
  private definePending(name: string): void {
    const namesakes = this.pending.get(name) ?? [];
    this.pending.delete(name);
    for (const { entry, path } of namesakes) {
      if (++this.depth > CatalogLimits.inheritanceDepth) throw new CatalogError(path, 'types are nested too deeply');
      this.define(entry, path);
      this.depth--;
    }
  }

  private define(entry: TypeEntry, path: string): void {
    const { types } = this;
    const { schema = this.defaultSchema, name, labels, base_type, subtype, fields } = entry;
    if (labels) types.addType({ schema, name, kind: 'enum', category: 'E', length: 4, byValue: true, labels });
    else if (base_type) {
      const under = this.resolve(base_type, `${path}.base_type`);
      const inherited = under.type.base;
      const constrained = (entry.constrained ?? true) || (inherited?.constrained ?? false);
      const base = { ...under, constrained, default: entry.default ?? inherited?.default ?? null };
      const { length, byValue, alignment, category } = base.type;
      const collation = base.type.collation && (entry.collation ?? base.type.collation);
      types.addType({ schema, name, kind: 'domain', length, byValue, alignment, category, collation, base });
    } else if (subtype) {
      const { type } = this.resolve(subtype, `${path}.subtype`);
      const kind = type.kind === 'range' ? 'multirange' : 'range';
      types.addType({ schema, name, kind, category: 'R', subtype: type });
    } else if (fields) {
      const resolved = fields.map((field, i) => this.field(field, `${path}.fields[${i}].type`));
      types.addType({ schema, name, kind: 'composite', category: 'C', fields: resolved });
    } else if (!this.useExtensionType(name, entry.schema)) {
      const { length = -1, alignment = 4, by_value: byValue = false, category = 'U', preferred = false } = entry;
      const facts = { length, alignment, byValue, category, preferred, collation: entry.collation ?? null };
      types.addType({ schema, name, kind: types.isComplete ? 'base' : 'opaque', ...facts });
    }
  }

  private useExtensionType(name: string, schema?: string): PgType | undefined {
    const type = findBuiltinType(name);
    if (type?.extension) this.types.addExtension(type.extension, schema);
    return type?.extension ? type : undefined;
  }

  field(entry: { name: string; type: string; collation?: string }, path: string): Field {
    const { type, typmod } = this.resolve(entry.type, path, false);
    return { name: entry.name, type, typmod, collation: type.collation && (entry.collation ?? type.collation) };
  }

  /** An unknown name is taken for an extension's type. A `careful` caller wants to hear of that. */
  resolve(text: string, path: string, careful = true): TypeWithModifier {
    let found = this.resolved.get(text);
    if (found) return found;
    const written = text.length <= MAX_TYPE_LENGTH ? readTypeName(text) : undefined;
    if (!written) {
      throw new CatalogError(
        path,
        `"${text.slice(0, MAX_TYPE_LENGTH)}" is not the name of a type`,
        didYouMean(text, this.types.typeNames()),
      );
    }
    this.definePending(written.name);
    const named =
      this.types.findType(written.schema, written.name) ??
      this.useExtensionType(written.name) ??
      this.assumeType(written, path, careful);
    const typmod = at(path, () => this.types.encodeTypmod(named, written.modifiers));
    found = { type: (written.isArray && this.types.arrayOf(named)) || named, typmod };
    this.resolved.set(text, found);
    return found;
  }

  private assumeType({ schema, name }: WrittenType, path: string, careful: boolean): PgType {
    if (careful && !(VECTOR_TYPES.has(name) && this.types.hasExtension('vector'))) {
      const meant = schema === null && !NOT_MISSPELT.has(name) && closestName(name, this.types.typeNames());
      if (meant && meant !== name) {
        const hint = `Did you mean "${meant}"? If it is an extension's type, list it under "types".`;
        throw new CatalogError(path, `type "${name}" does not exist`, hint);
      }
      this.warnings.push(`type "${name}" is unknown, and is taken for an extension's type`);
    }
    return this.types.addType({ schema: schema ?? this.defaultSchema, name, kind: 'opaque' });
  }

  addFunction(entry: FunctionEntry, path: string): void {
    const { schema = this.defaultSchema, name, kind = 'function', language = 'sql' } = entry;
    const argumentTypes = (entry.arguments ?? []).map(
      (type, i) => this.resolve(type, `${path}.arguments[${i}]`, false).type,
    );
    const { argument_names: names = [], defaults = [] } = entry;
    if (names.length > argumentTypes.length || defaults.length > argumentTypes.length) {
      throw new CatalogError(path, 'has more argument names or defaults than arguments');
    }
    const result = this.result(entry, path);
    const last = argumentTypes.at(-1);
    const routine = makeRoutine({
      oid: this.types.nextOid(),
      schema,
      name,
      kind,
      argumentTypes,
      argumentNames: names.some(Boolean) ? argumentTypes.map((_, i) => names[i] ?? '') : [],
      variadic: entry.variadic && last ? variadicElement(last) : null,
      defaults,
      ...result,
      volatility: entry.volatility ?? (kind === 'function' ? 'volatile' : 'immutable'),
      parallel: entry.parallel ?? 'unsafe',
      strict: entry.strict ?? false,
      leakproof: entry.leakproof ?? false,
      cost: Math.fround(
        entry.procost ?? (/^(c|internal)$/i.test(language) || kind !== 'function' ? 1 : INTERPRETED_COST),
      ),
      rows: result.returnsSet ? Math.fround(entry.prorows || DEFAULT_SET_ROWS) : 0,
      body: entry.body ?? null,
      hasBoundBody: entry.bound_body,
      isProcedural: entry.language === 'plpgsql',
      support: entry.support ?? null,
      origin: 'catalog',
    });
    this.types.addRoutine(
      kind === 'aggregate'
        ? { ...routine, aggregate: this.aggregates.factsOf(routine, entry, `${path}.aggregate`) }
        : routine,
    );
  }

  private result(
    { returns = 'text', outputs = [] }: FunctionEntry,
    path: string,
  ): Pick<Routine, 'returns' | 'returnsSet' | 'outputs'> {
    const table = /^table\s*\(([^]*)\)$/i.exec(returns);
    const declared = table ? tableColumns(table[1]) : outputs;
    const fields = declared.map((output) => this.field(output, `${path}.returns`));
    if (table)
      return { returns: fields.length === 1 ? fields[0].type : Types.record, returnsSet: true, outputs: fields };
    const single = returns.replace(/^setof\s+/i, '');
    return {
      returns: this.resolve(single, `${path}.returns`, false).type,
      returnsSet: single !== returns,
      outputs: fields,
    };
  }

  private signature(text: string, path: string): Signature {
    const signature = readSignature(text);
    if (signature) return signature;
    throw new CatalogError(path, `"${text.slice(0, MAX_TYPE_LENGTH)}" is not the name of a function or an operator`);
  }

  /** `expected` are its argument types if the text has no list. */
  findRoutine(text: string, expected: readonly PgType[], path: string): Routine | undefined {
    const { schema, name, types } = this.signature(text, path);
    const wanted = types?.map((type) => this.resolve(type, path, false).type) ?? expected;
    const namesakes = this.types.routinesNamed(schema, name);
    const isMeant = ({ argumentTypes }: Routine): boolean => sameItems(argumentTypes, wanted);
    return namesakes.find(isMeant) ?? (types === null && namesakes.length === 1 ? namesakes[0] : undefined);
  }

  findOperator(text: string, path: string): Operator | null {
    const { schema, name, types } = this.signature(text, path);
    if (types?.length !== 2) throw new CatalogError(path, `"${text}" needs the types of both operands, as in <(a,b)`);
    const [left, right] = types.map((type) => this.resolve(type, path, false).type);
    return (
      this.types.declaredOperator(schema, name, left, right) ?? this.types.declaredOperator(null, name, left, right)
    );
  }
}

function variadicElement(type: PgType): PgType {
  if (type === Types.anyarray) return Types.anyelement;
  return type === Types.anycompatiblearray ? Types.anycompatible : (baseType(type).element ?? type);
}

/** Splits `id integer, "Total" numeric(10,2)`. */
function tableColumns(text: string): { name: string; type: string }[] {
  return splitList(text).map((column) => {
    const [, quotedName, plainName = '', type = ''] = /^(?:"((?:[^"]|"")*)"|(\S+))\s(.*)$/s.exec(column) ?? [];
    return { name: quotedName?.replaceAll('""', '"') ?? plainName.toLowerCase(), type };
  });
}
