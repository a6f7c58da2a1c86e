// The format of grammar-fixtures/. A .sql file is a list of cases with a blank line between them. A case is a
// `-- title` line, any SET statements, and one query. The .plan file beside it has the same titles over the plans.
// A topic runs on the shop database, unless a .setup.sql file beside it builds another.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const FIXTURES = fileURLToPath(new URL('../grammar-fixtures', import.meta.url));
export const FIXTURE_CATALOG = path.join(FIXTURES, 'catalog.json');
const SHOP = fileURLToPath(new URL('databases/shop.sql', import.meta.url));

/** What stands in place of a plan for a statement that the server rejects. */
export const REJECTED = 'ERROR: ';

/** What stands there if the server has no way to explain it. */
export const UNEXPLAINED = '(no plan recorded)';

/** The script that builds a topic's database, and the file that holds its snapshot. */
function databaseOf(topic) {
  const setup = path.join(FIXTURES, `${topic}.setup.sql`);
  if (!fs.existsSync(setup)) return { setup: SHOP, catalog: FIXTURE_CATALOG };
  return { setup, catalog: path.join(FIXTURES, `${topic}.catalog.json`) };
}

export function readSections(file) {
  if (!fs.existsSync(file)) return new Map();
  const sections = fs
    .readFileSync(file, 'utf8')
    .trim()
    .split(/\r?\n\r?\n/);
  return new Map(
    sections.map((text) => text.split(/\r?\n/)).map(([title, ...body]) => [title.slice(3), body.join('\n')]),
  );
}

/** Each topic with its cases: `{ title, sql, plan }`, where `plan` is undefined until it is recorded. */
export function readFixtures() {
  const topics = fs.readdirSync(FIXTURES).filter((name) => /(?<!\.setup)\.sql$/.test(name));
  return topics.sort().map((name) => {
    const topic = path.basename(name, '.sql');
    const plans = readSections(path.join(FIXTURES, `${topic}.plan`));
    const cases = [...readSections(path.join(FIXTURES, name))].map(([title, sql]) => ({
      title,
      sql,
      plan: plans.get(title),
    }));
    return { topic, cases, ...databaseOf(topic) };
  });
}

export function writeSections(file, cases) {
  fs.writeFileSync(file, cases.map(({ title, plan }) => `-- ${title}\n${plan}\n`).join('\n'));
}

export function writePlans(topic, cases) {
  writeSections(path.join(FIXTURES, `${topic}.plan`), cases);
}

/** What the server behind `client` prints for a case. */
export async function serverPlan(client, sql) {
  const [, settings, query] = /^((?:set .*\n)*)([^]*)$/.exec(sql);
  await client.query(`reset role; reset all; set jit = off; ${settings}`);
  const text = query.startsWith('explain') ? query : `explain ${/\$\d/.test(query) ? '(generic_plan) ' : ''}${query}`;
  // The driver would parse JSON, and lose the server's own layout.
  const { rows } = await client.query({ text, types: { getTypeParser: () => String } });
  return rows.map((row) => row['QUERY PLAN']).join('\n');
}
