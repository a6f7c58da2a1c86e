import type { Field, PgType } from '../types/model.js';
import type { TypeSystem } from '../types/type-system.js';
import type { PolicyEntry, RuleEntry, WriteEvent } from './access-format.js';
import type { Definitions } from './definitions.js';
import type { ViewEntry } from './format.js';
import type { View } from './model.js';

/** The server takes rules and policies in the order of their names' bytes. */
export function inNameOrder<T extends RuleEntry | PolicyEntry>(entries: readonly T[] = []): T[] {
  return [...entries].sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0));
}

export function activeRules(entries: readonly RuleEntry[] | undefined): RuleEntry[] {
  return inNameOrder(entries).filter((rule) => !rule.disabled);
}

export class CatalogView implements View {
  readonly kind = 'view';
  readonly name: string;
  readonly definition: string;
  readonly columnNames: readonly string[];
  readonly owner: string | null;
  readonly securityBarrier: boolean;
  readonly securityInvoker: boolean;
  readonly checkOption: View['checkOption'];
  readonly defaults: ReadonlyMap<string, string>;
  readonly rules: readonly RuleEntry[];
  readonly insteadOfTriggers: readonly WriteEvent[];
  readonly rowType: PgType | null;
  private readonly fields: Field[] = [];

  constructor(
    private readonly entry: ViewEntry,
    readonly schema: string,
    types: TypeSystem,
  ) {
    const { name } = entry;
    this.name = name;
    this.definition = entry.definition;
    this.columnNames = entry.columns ?? [];
    this.owner = entry.owner ?? null;
    this.securityBarrier = entry.security_barrier ?? false;
    this.securityInvoker = entry.security_invoker ?? false;
    this.checkOption = entry.check_option ?? null;
    this.defaults = new Map(Object.entries(entry.defaults ?? {}));
    this.rules = activeRules(entry.rules);
    this.insteadOfTriggers = entry.instead_of_triggers?.flatMap((trigger) => trigger.events) ?? [];
    const { fields } = this;
    this.rowType = entry.row_type
      ? types.makeType({ schema, name, kind: 'composite', category: 'C', alignment: 8, fields })
      : null;
  }

  /** Comes once every type has its name, since a column may be of another relation's row type. */
  complete(definitions: Definitions, path: string): void {
    this.entry.row_type?.forEach((field, i) =>
      this.fields.push(definitions.field(field, `${path}.row_type[${i}].type`)),
    );
  }
}
