import { Cursor, type QualifiedName } from '../../sql/ddl/cursor.js';
import type { Call, Literal, Name } from '../../sql/syntax.js';
import { quoteIdentifier, quoteLiteral } from '../../support/identifiers.js';
import { findBuiltinType } from '../../types/builtin.js';
import { builtinRoutinesNamed } from '../../types/builtin-routines.js';
import { readTypeName } from '../../types/type-names.js';
import { quoteArrayItem, readArrayText } from '../../types/values/array.js';
import type { Database } from '../database.js';
import { Bound, type Column, type Named, type Relation, type Routine, type SchemaObject, Type } from '../objects.js';
import { Fragment, type Range } from './fragment.js';

// Ties the names of tables, types, functions and enum labels in a piece of SQL to their objects.

export interface Binding {
  readonly db: Database;
  readonly fragment: Fragment;
  /** The search path that the text was written under. */
  readonly path: readonly string[];
}

export function qualified({ schema, name }: { schema: string | null; name: string }): QualifiedName {
  return { schema: schema ?? undefined, name };
}

/** Keeps `range` a name of `object`. */
export function follow({ db, fragment }: Binding, range: Range, written: QualifiedName, object: SchemaObject): void {
  fragment.edit(range, () => {
    const name = db.sqlName(object);
    const isRight = written.schema ? object.schema === written.schema : name === quoteIdentifier(written.name);
    return isRight && object.name === written.name ? undefined : name;
  });
}

export function findOwnType({ db, path }: Binding, name: QualifiedName): Type | Relation | undefined {
  const builtin = name.schema === undefined ? findBuiltinType(name.name) : undefined;
  return builtin && !builtin.extension ? undefined : db.findType(name, path);
}

export function bindTypeName(binding: Binding, syntax: Name): void {
  const type = findOwnType(binding, qualified(syntax));
  const range = binding.fragment.nameAt(syntax.at, syntax.name);
  if (!type || !range) return;
  binding.fragment.uses.add(type);
  follow(binding, range, qualified(syntax), type);
}

/** A type as a column or an argument declares it. */
export function bindType(db: Database, text: string, path = db.searchPath): Bound {
  const written = readTypeName(text);
  if (!written || db.named(written.name).length === 0) return new Bound(new Set(), () => text);
  const fragment = new Fragment(text.trim());
  bindTypeName({ db, fragment, path }, { ...written, at: 0 });
  return fragment.bound();
}

/** The enum that a type is, or is an array or a domain of. */
export function enumOf(type: SchemaObject | undefined): Type | undefined {
  if (!(type instanceof Type)) return undefined;
  return type.facts.labels ? type : enumOf([...(type.facts.base_type?.uses ?? [])][0]);
}

export function enumOfColumn(column: Column | undefined): Type | undefined {
  return column?.origin ? enumOfColumn(column.origin) : enumOf([...(column?.facts.type?.uses ?? [])][0]);
}

export function bindCollation(db: Database, name: string | undefined): Named | string | undefined {
  return name && (db.named(name).find(({ kind }) => kind === 'collation') ?? name);
}

/** The database's own functions that a call could mean. Only the number of arguments tells overloads apart. */
export function calledRoutines({ db, path }: Binding, call: Call): Routine[] {
  const count = call.args.length;
  const fitting = db
    .findRoutines(qualified(call), path)
    .filter(({ facts: { arguments: declared, defaults = [], variadic } }) => {
      return count >= declared.length - defaults.length && (variadic || count <= declared.length);
    });
  // One hides another with the same arguments in a later schema.
  const signatures = fitting.map(({ facts }) => signatureOf(facts.arguments));
  return fitting.filter((_, i) => signatures.indexOf(signatures[i]) === i);
}

export function signatureOf(types: readonly Bound[]): string {
  const outline = (type: Bound): unknown[] => {
    const { name, isArray } = readTypeName(type.render()) ?? { name: type.render() };
    return [[...type.uses][0]?.schema, name, isArray];
  };
  return JSON.stringify(types.map(outline));
}

export function bindCall(binding: Binding, call: Call): void {
  const range = binding.fragment.nameAt(call.at, call.name);
  const [routine, ...others] = calledRoutines(binding, call);
  // A type's name can be called as a cast.
  if (!routine && call.args.length === 1 && builtinRoutinesNamed(call.name).length === 0) bindTypeName(binding, call);
  if (!routine || !range) return;
  const builtins = call.schema === null ? builtinRoutinesNamed(call.name) : [];
  if (builtins.some((fn) => !fn.extension && fn.argumentTypes.length === call.args.length)) return;
  if (others.length === 0) binding.fragment.uses.add(routine);
  if (others.every(({ home }) => home === routine.home)) follow(binding, range, qualified(call), routine);
}

/** A value of `type`, or of an array of it, with the labels that they have now. */
export function bindLabels(type: Type, text: string): (() => string) | undefined {
  const labelOf = (item: string | null): Named | undefined => type.facts.labels?.find(({ name }) => name === item);
  const label = labelOf(text);
  if (label) return () => label.name;
  if (!/^\{[^{}]+\}$/.test(text)) return undefined;
  const items = readArrayText(text).items.map((item) => labelOf(item) ?? { name: item });
  return () => `{${items.map(({ name }) => quoteArrayItem(name)).join(',')}}`;
}

export function bindEnumLiteral({ fragment }: Binding, { at, text }: Pick<Literal, 'at' | 'text'>, type: Type): void {
  const [token, value] = [fragment.tokenAt(at), bindLabels(type, text)];
  if (token?.kind === 'string' && value)
    fragment.edit(token, () => (value() === text ? undefined : quoteLiteral(value())));
}

/** The name within a string, as a cast to `regclass` reads it. */
export function nameInString(text: string): QualifiedName | undefined {
  if (!/^\s*(?:(?:"(?:[^"]|"")+"|[\p{L}_][\p{L}\d_$]*)(?:\.(?!\s*$)|\s*$))+$/u.test(text)) return undefined;
  return Cursor.over(text).qualifiedName();
}

export function bindRegclass({ db, fragment, path }: Binding, { at, text }: Literal): void {
  const [token, name] = [fragment.tokenAt(at), nameInString(text)];
  const relation = name && db.findRelation(name, path);
  if (token?.kind !== 'string' || !relation) return;
  const before = db.sqlName(relation);
  fragment.uses.add(relation);
  fragment.edit(token, () =>
    db.sqlName(relation) === before && name.schema ? undefined : quoteLiteral(db.sqlName(relation)),
  );
}
