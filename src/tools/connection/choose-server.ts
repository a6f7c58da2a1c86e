import type pg from 'pg';
import { connectTo } from './attempt.js';
import { type Host, listHosts, resolveHost } from './hosts.js';
import type { ConnectionParameters, Environment } from './keywords.js';
import { Unavailable } from './transport.js';

// Going down the list of hosts to the first that answers and suits `target_session_attrs`.

const SESSION_KINDS = `select
  case when pg_catalog.pg_is_in_recovery() then 'standby' else 'primary' end as role,
  case when pg_catalog.current_setting('transaction_read_only')::pg_catalog.bool then 'read-only' else 'read-write' end as access`;

async function requireKind(client: pg.Client, wanted: string): Promise<pg.Client> {
  if (wanted === 'any') return client;
  try {
    const [{ role, access }] = (await client.query<{ role: string; access: string }>(SESSION_KINDS)).rows;
    if (wanted === role || wanted === access) return client;
    throw new Error(`the server is a ${access} ${role}, and target_session_attrs asks for ${wanted}`);
  } catch (error) {
    await client.end();
    throw new Unavailable((error as Error).message);
  }
}

export async function chooseServer(parameters: ConnectionParameters, env: Environment): Promise<pg.Client> {
  const { target_session_attrs: target = 'any' } = parameters;
  const hosts = listHosts(parameters);
  const failures = new Set<string>();
  const note = ({ name, address, port }: Host, { message }: Error): [] => {
    failures.add(hosts.length > 1 ? `\n  ${name ?? address}, port ${port}: ${message}` : message);
    return [];
  };
  for (const wanted of target === 'prefer-standby' ? ['standby', 'any'] : [target]) {
    for (const host of hosts) {
      for (const address of await resolveHost(host, parameters).catch((error: Error) => note(host, error))) {
        try {
          return await requireKind(await connectTo(address, parameters, env), wanted);
        } catch (error) {
          if (!(error instanceof Unavailable)) throw error;
          note(host, error);
        }
      }
    }
  }
  throw new Error(hosts.length > 1 ? `none of the hosts will do${[...failures].join('')}` : [...failures].join('; '));
}
