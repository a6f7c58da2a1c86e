import { type ConnectionParameters, invalidConnection } from './keywords.js';

// `require_auth` and `channel_binding`, which the driver does not enforce (check_expected_areq in libpq).

const METHODS = ['password', 'md5', 'gss', 'sspi', 'scram-sha-256', 'oauth', 'none'];
const SCRAM = 'scram-sha-256';

/** The codes of the protocol's authentication messages. */
const Request = { ok: 0, password: 3, md5: 5, gss: 7, sspi: 9, sasl: 10, saslContinue: 11, saslFinal: 12 } as const;
const OPENING_METHODS = new Map<number, string>([
  [Request.ok, 'none'],
  [Request.password, 'password'],
  [Request.md5, 'md5'],
  [Request.gss, 'gss'],
  [Request.sspi, 'sspi'],
  [Request.sasl, SCRAM],
]);

export function allowedMethods(requireAuth: string | undefined): readonly string[] {
  if (requireAuth === undefined) return METHODS;
  const items = requireAuth.split(',');
  const negated = items.filter((item) => item.startsWith('!')).length;
  const named = items.map((item) => item.replace(/^!/, ''));
  if (!named.every((method) => METHODS.includes(method)))
    invalidConnection(`require_auth takes a list of ${METHODS.join(', ')}`);
  if (negated > 0 && negated < items.length) invalidConnection('require_auth cannot mix methods with and without "!"');
  return METHODS.filter((method) => named.includes(method) === (negated === 0));
}

/** Follows a server's authentication requests, and throws at the first that must not be answered. */
export class Authentication {
  isComplete = false;
  /** The requests that are still due once the method is known. */
  private due?: number[];

  constructor(
    private readonly parameters: ConnectionParameters,
    private readonly isEncrypted: boolean,
  ) {}

  admit(request: Buffer): void {
    const code = request.readInt32BE();
    if (!this.due) this.due = this.begin(code, request.toString('latin1', 4).split('\0'));
    // A server that cuts SCRAM short has not shown that it knows the password.
    else if (code !== this.due.shift()) throw new Error('the server did not complete the authentication that it began');
    this.isComplete = code === Request.ok;
  }

  private begin(code: number, mechanisms: readonly string[]): number[] {
    const { require_auth: requireAuth, channel_binding: binding } = this.parameters;
    const method = mechanisms.includes('OAUTHBEARER') ? 'oauth' : (OPENING_METHODS.get(code) ?? 'an unknown kind of');
    const request = `the server ${method === 'none' ? 'asked for no' : `asked for ${method}`} authentication`;
    if (requireAuth && !allowedMethods(requireAuth).includes(method))
      throw new Error(`${request}, which require_auth=${requireAuth} does not allow`);
    if (binding === 'require') {
      const unmet = (reason: string): Error => new Error(`channel binding is required, but ${reason}`);
      if (!this.isEncrypted) throw unmet('the connection does not use SSL');
      if (method !== SCRAM) throw unmet(request);
      if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) throw unmet('the server does not offer it');
    }
    if (method === SCRAM) return [Request.saslContinue, Request.saslFinal, Request.ok];
    if (['none', 'password', 'md5'].includes(method)) return [Request.ok];
    throw new Error(`${request}, which pgplan does not support`);
  }
}
