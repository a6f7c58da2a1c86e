/** The comments by which goose, sql-migrate and dbmate divide a file. */
const SECTION = /^[ \t]*--[ \t]*(?:\+goose[ \t]+|\+migrate[ \t]+|migrate:)(up|down)\b.*/gim;
/** Those after which a statement ends, with or without a semicolon. */
const BREAK = /^[ \t]*--[ \t]*\+(?:goose|migrate)[ \t]+StatementEnd\b.*|--> statement-breakpoint[ \t]*$/gim;

/** Flyway's, where it stands for a schema. */
const SCHEMA_PLACEHOLDER = /\$\{[\w:.-]*schema[\w.-]*\}|\$\{[\w:.-]+\}(?="?\.)/gi;

/** The SQL that a migration runs on the way up. Each line keeps its number. */
export function upPart(text: string): string {
  const [before, ...sections] = text.replace(BREAK, ';').split(SECTION);
  let result = before;
  for (let i = 0; i < sections.length; i += 2)
    result += `;${/up/i.test(sections[i]) ? sections[i + 1] : sections[i + 1].replace(/[^\n]+/g, '')}`;
  return result.replace(SCHEMA_PLACEHOLDER, 'public');
}
