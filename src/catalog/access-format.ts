import { dictionary, flag, list, name, object, oneOf, scalar, text } from './shapes.js';
import type { Infer } from './shapes.js';

// The fields of the statistics file that say who sees which rows, and what becomes of a write.

const MAX_ENTRIES = 200_000;
const EVENT = oneOf('insert', 'update', 'delete');

export const ROLE = object(
  {
    name: [name, "The role's name."],
    superuser: [flag, 'Whether it is a superuser, to whom no policy applies.'],
    bypass_rls: [flag, 'Whether it has BYPASSRLS.'],
    member_of: [list(name, MAX_ENTRIES), 'The roles whose privileges it inherits directly.'],
  },
  'name',
);

const POLICY = object(
  {
    name: [name, "The policy's name, which orders it among the others."],
    command: [oneOf('all', 'select', 'insert', 'update', 'delete'), 'Default: all.'],
    restrictive: [flag, 'Whether it is AS RESTRICTIVE.'],
    roles: [list(name, MAX_ENTRIES), 'Those that it applies to. Default: every role.'],
    using: [name, 'SQL for the condition on existing rows.'],
    with_check: [name, 'SQL for the condition on new rows.'],
  },
  'name',
);

const RULE = object(
  {
    name: [name, "The rule's name, which orders it among the others."],
    event: [EVENT, 'The command that fires it.'],
    instead: [flag, 'Whether it is DO INSTEAD.'],
    where: [name, 'SQL for its condition.'],
    actions: [list(text, MAX_ENTRIES), 'Its statements. Default: none, as for DO NOTHING.'],
    disabled: [flag, 'Whether it is disabled, or fires only on a replica.'],
  },
  'name',
  'event',
);

const TRIGGER = object(
  { name: [name, "The trigger's name."], events: [list(EVENT, 3, 1), 'The commands that fire it.'] },
  'events',
);

const OF_RELATIONS = {
  owner: [name, 'The role that owns it.'],
  rules: [list(RULE, MAX_ENTRIES), 'From CREATE RULE.'],
} as const;

export const TABLE_ACCESS = {
  ...OF_RELATIONS,
  row_security: [flag, 'Whether row-level security is enabled.'],
  force_row_security: [flag, 'Whether it holds for the owner too.'],
  partial_readers: [list(name, MAX_ENTRIES), 'The roles that may read some of its columns, but not all.'],
  policies: [list(POLICY, MAX_ENTRIES), 'From CREATE POLICY.'],
} as const;

export const VIEW_ACCESS = {
  ...OF_RELATIONS,
  security_barrier: [flag, 'The option of that name.'],
  security_invoker: [flag, 'The option of that name.'],
  check_option: [oneOf('local', 'cascaded'), 'From WITH CHECK OPTION.'],
  defaults: [dictionary(scalar), 'SQL for the defaults of its columns, by name.'],
  instead_of_triggers: [list(TRIGGER, MAX_ENTRIES), 'Its INSTEAD OF triggers.'],
} as const;

export type RoleEntry = Infer<typeof ROLE>;
export type PolicyEntry = Infer<typeof POLICY>;
export type RuleEntry = Infer<typeof RULE>;
export type TriggerEntry = Infer<typeof TRIGGER>;
export type WriteEvent = Infer<typeof EVENT>;
