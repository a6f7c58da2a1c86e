import { flag, type Infer, list, name, number, object } from './shapes.js';

// The parts of the statistics file that say where a relation's rows are kept.

const cost = number(0, 1e30);

export const TABLESPACE = object(
  {
    name: [name, "The tablespace's name."],
    default: [flag, "Whether it is the database's, which holds whatever names no other."],
    seq_page_cost: [cost, 'In the place of the setting.'],
    random_page_cost: [cost, 'In the place of the setting.'],
  },
  'name',
);

const OWNER = object({ table: [name, 'In the same schema.'], column: [name, 'Its name.'] }, 'table', 'column');

export const SEQUENCE = object(
  {
    schema: [name, 'Default: the first schema of the search path.'],
    name: [name, "The sequence's name."],
    owned_by: [OWNER, 'The column that it is dropped with.'],
  },
  'name',
);

export const FOREIGN_SOURCE = object(
  {
    server: [name, "The foreign server's name."],
    wrapper: [name, 'The extension that reads it, such as postgres_fdw.'],
    fdw_startup_cost: [cost, "The server's option."],
    fdw_tuple_cost: [cost, "The server's option."],
    extensions: [list(name, 1000), "The server's option: extensions whose functions it can be sent."],
    use_remote_estimate: [flag, "The table's or the server's option."],
    async_capable: [flag, "The table's or the server's option."],
  },
  'server',
);

export type TablespaceEntry = Infer<typeof TABLESPACE>;
export type SequenceEntry = Infer<typeof SEQUENCE>;
export type ForeignSource = Infer<typeof FOREIGN_SOURCE>;
