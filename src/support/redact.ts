const SECRET_NAME = String.raw`(?:password|passwd|pwd|client_secret|scram_(?:client|server)_key)`;

/** Each pattern's first group stays, and its second is a secret. Hiding too much is better than too little. */
const SECRETS = [
  // In a URL, up to the last @, since a password may hold any character unescaped.
  /(\w:\/+[^\s:/]{0,200}:)(.{1,4000})(?=@)/g,
  // In a URL without its scheme.
  /((?<![\w:/.-])[\w.-]+:)(?![:/])(\S{1,200})(?=@[\w[])/g,
  // password='...' in a connection string, and PASSWORD '...' in SQL.
  new RegExp(String.raw`(${SECRET_NAME}(?:\s*=\s*|\s+)')((?:[^'\\\n]|\\.|'')+)`, 'gi'),
  // Without quotes. With spaces around the sign it is SQL, unless other keywords show that it is not.
  new RegExp(String.raw`(${SECRET_NAME}=\s*)(?!\$\d+\b|')(\S+)`, 'gi'),
  /(\b(?:host|dbname|user|port)\s*=.{0,200}\bpassword\s+=\s*)(?!\$\d+\b|')(\S+)/g,
];

function replaceSecrets(text: string, mask: (secret: string) => string): string {
  return SECRETS.reduce((rest, pattern) => rest.replace(pattern, (_, kept, secret) => kept + mask(secret)), text);
}

/** Text that is safe to show, whatever connection strings the user's input put in it. */
export function redactPasswords(text: string): string {
  return replaceSecrets(text, (secret) => (/^\*+(?:\.\.\.)?$/.test(secret) ? secret : '***'));
}

/** The same, for text in which every character must keep its place. */
export function maskPasswords(text: string): string {
  return replaceSecrets(text, (secret) => '*'.repeat(secret.length));
}
