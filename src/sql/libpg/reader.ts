import type * as Pg from 'libpg-query';
import { invalidSql } from '../../support/errors.js';
import { DepthGauge } from '../limits.js';
import { joinOperator } from '../operator-names.js';
import type { Name, TypeName } from '../syntax.js';
import type { RawScript } from './raw.js';
import { fieldOf, is, type Tag } from './tree.js';

/** The state of turning one script's raw tree into ours. */
export interface Reader {
  readonly place: RawScript['place'];
  readonly gauge: DepthGauge;
}

export function newReader({ place }: RawScript): Reader {
  return { place, gauge: new DepthGauge() };
}

type Body<T extends Tag> = Extract<Pg.Node, Record<T, unknown>>[T];

/** The content of a node whose kind the grammar fixes. */
export function unwrap<T extends Tag>(node: Pg.Node | undefined, tag: T): Body<T> {
  return fieldOf(node as Pg.Node, tag) as Body<T>;
}

export function unwrapAll<T extends Tag>(nodes: readonly Pg.Node[] | undefined, tag: T): Body<T>[] {
  return (nodes ?? []).map((node) => unwrap(node, tag));
}

export function listItems(node: Pg.Node | undefined): Pg.Node[] {
  return node && is(node, 'List') ? (node.List.items ?? []) : [];
}

export function strings(nodes: readonly Pg.Node[] | undefined): string[] {
  return nodes === undefined ? [] : nodes.map((node) => (node as { String: Pg.String }).String.sval ?? '');
}

/** The last part of a dotted name. */
export function bareName(nodes: readonly Pg.Node[] | undefined): string {
  return unwrap(nodes?.at(-1), 'String').sval ?? '';
}

export function operatorName(nodes: readonly Pg.Node[] | undefined): string {
  if (nodes?.length === 1) return bareName(nodes);
  const { schema, name } = readName(nodes, 0);
  return joinOperator(schema, name);
}

export function readName(nodes: readonly Pg.Node[] | undefined, at: number): Name {
  const parts = strings(nodes);
  return { at, schema: parts.at(-2) ?? null, name: parts[parts.length - 1] };
}

/** The text of a constant or a bare word, as they stand in options and type modifiers. */
export function scalarText(node: Pg.Node): string | undefined {
  if (is(node, 'String')) return node.String.sval ?? '';
  if (is(node, 'Integer')) return String(node.Integer.ival ?? 0);
  if (is(node, 'Float')) return node.Float.fval;
  if (is(node, 'Boolean')) return String(node.Boolean.boolval ?? false);
  if (is(node, 'ColumnRef')) return scalarText(node.ColumnRef.fields![0]);
  if (is(node, 'TypeCast')) return scalarText(node.TypeCast.arg!);
  if (!is(node, 'A_Const')) return undefined;
  const { ival, fval, sval } = node.A_Const;
  return ival ? String(ival.ival ?? 0) : (fval?.fval ?? sval?.sval);
}

export function readTypeName(reader: Reader, type: Pg.TypeName): TypeName {
  const at = reader.place(type.location);
  const modifiers = (type.typmods ?? []).map((node) => {
    const text = scalarText(node);
    if (text === undefined) throw invalidSql('type modifiers must be simple constants or identifiers', at);
    return text;
  });
  return { ...readName(type.names, at), modifiers, isArray: type.arrayBounds !== undefined };
}
