import path from 'node:path';
import type { Command } from 'commander';
import { formatCatalog } from '../catalog/format-document.js';
import { PgplanError } from '../support/errors.js';
import { takeSnapshot } from '../tools/snapshot/snapshot.js';
import { exportStatements } from '../tools/snapshot/statements.js';
import { writeFileAtomically } from './files.js';
import { durationArgument, repeated } from './options.js';
import { printNotice, printResult, printWarning } from './terminal.js';

interface SnapshotFlags {
  readonly dbname?: string;
  readonly output?: string;
  readonly workload?: string;
  readonly schema?: readonly string[];
  readonly table?: readonly string[];
  readonly values: boolean;
  readonly timeout?: number;
}

const HELP = `
It runs one read-only transaction and scans no table. The role needs only SELECT.
What the connection leaves out comes from PGHOST, PGUSER, PGPASSWORD and the rest, and from ~/.pgpass,
~/.pg_service.conf and ~/.postgresql, as for psql.

Examples:
  pgplan snapshot postgresql://reader@db.example.com/shop -o stats.json
  pgplan snapshot shop -o stats.json --workload workload.csv
  pgplan snapshot shop --schema public --table 'order*' -o stats.json
  pgplan snapshot "host=db.example.com dbname=shop sslmode=require" --no-values -o stats.json`;

export function configure(command: Command): void {
  command
    .description("Write a database's schema and statistics to a catalog file.")
    .argument('[connection]', 'a URL, keyword=value pairs or a database name, as for psql')
    .option('-d, --dbname <connection>', 'the same, as an option')
    .option('-o, --output <file>', 'where to write; default: standard output')
    .option('--workload <file>', 'also export the queries in pg_stat_statements to this CSV file')
    .option('-n, --schema <pattern>', 'only these schemas; repeatable, with * as a wildcard', repeated(String))
    .option('-t, --table <pattern>', 'only these tables and views; repeatable, with * as a wildcard', repeated(String))
    .option('--no-values', 'leave out every value sampled from the rows, at a cost in accuracy')
    .option('--timeout <time>', 'for each statement: 500ms, 10s, 2min; default: 1min', durationArgument)
    .addHelpText('after', HELP)
    .action(run);
}

async function run(
  connection: string | undefined,
  { dbname, output, workload, schema, table, values, timeout }: SnapshotFlags,
): Promise<void> {
  if (connection !== undefined && dbname !== undefined)
    throw new PgplanError('input', 'give the connection once: as an argument, or with --dbname');
  if (workload !== undefined && path.relative(workload, output ?? '-') === '')
    throw new PgplanError('input', 'the catalog and the workload need a file each');
  // First, so that the snapshot's own queries are not in it.
  const statements = workload === undefined ? null : await exportStatements(connection ?? dbname, timeout);
  const { document, warnings } = await takeSnapshot({
    connection: connection ?? dbname,
    schemas: schema,
    tables: table,
    values,
    timeoutMs: timeout,
  });
  const text = formatCatalog(document);
  if (output === undefined || output === '-') printResult(text.trimEnd());
  else writeFileAtomically(output, text);
  for (const warning of warnings) printWarning(warning);
  const { length } = document.tables;
  const privacy = values
    ? 'The statistics hold real values from your rows; --no-values leaves them out.'
    : 'It holds the schema, counts and frequencies, and no value from your rows.';
  printNotice(`wrote a catalog of ${length} ${length === 1 ? 'table' : 'tables'}. ${privacy}`);
  if (workload === undefined || !statements) return;
  if (workload === '-') printResult(statements.csv.trimEnd());
  else writeFileAtomically(workload, statements.csv);
  statements.warnings.forEach(printWarning);
  printNotice(`wrote a workload of ${statements.count} ${statements.count === 1 ? 'statement' : 'statements'}`);
}
