// The agent that a command talks to: as given, or as a config file has it.
import { Vacm } from '../agent/vacm/vacm.js';
import type { Config } from '../config/config.js';
import { formatEndpoint } from '../snmp/address.js';
import type { Oid } from '../snmp/oid.js';
import type { Credentials } from '../snmp/peer.js';
import { highestLevel } from '../snmp/usm/user.js';
import { EVERYTHING, type Principal, SecurityModel, touches } from '../tables/access.js';
import { type AgentOptions, Manager } from './manager.js';
import { ExitError } from './terminal.js';

const WRONG_USAGE = 2;
const LOOPBACKS: Partial<Record<string, string>> = { '': '127.0.0.1', '0.0.0.0': '127.0.0.1', '::': '::1' };

/** What the command needs to do. */
interface Need {
  readonly right: 'read' | 'write';
  readonly root: Oid;
}

/** One that sees everything is better than one with a view. */
function credentialsIn({ policy }: Config, host: string, { right, root }: Need): Credentials | undefined {
  const access = new Vacm(policy, '');
  const origin = { address: host === 'localhost' ? '127.0.0.1' : host };
  const communities = policy.communities.flatMap(({ community }) =>
    (['2c', '1'] as const).flatMap((version): [Credentials, Principal][] => {
      const known = access.communities.identify(community, origin);
      const securityModel = version === '1' ? SecurityModel.v1 : SecurityModel.v2c;
      if (known?.context !== '') return [];
      return [
        [
          { version, community },
          { securityModel, securityName: known.securityName, securityLevel: 1 },
        ],
      ];
    }),
  );
  const users = [...policy.users.values()].map((user): [Credentials, Principal] => [
    { version: '3', user, level: highestLevel(user) },
    { securityModel: SecurityModel.usm, securityName: user.name, securityLevel: highestLevel(user) },
  ]);
  const able = [...communities, ...users].flatMap(([credentials, principal]) => {
    const view = access.view(principal, '', right);
    return view && touches(view, root) ? [{ credentials, view }] : [];
  });
  return (able.find(({ view }) => view === EVERYTHING) ?? able[0])?.credentials;
}

/** What the command line gives comes before what the file says. */
export async function managerOf(agent: string | undefined, options: AgentOptions, need: Need): Promise<Manager> {
  const { config: file } = options;
  const hasCredentials = options.c !== undefined || options.u !== undefined;
  if (agent?.endsWith('.conf') && !hasCredentials && file === undefined)
    throw new ExitError(`a config file takes an option here: --config ${agent}`, WRONG_USAGE);
  if (agent !== undefined && (hasCredentials || typeof file !== 'string')) return new Manager(agent, options);
  if (typeof file !== 'string')
    throw new ExitError('name the agent, as in -v2c -c public 127.0.0.1:1161, or give --config FILE', WRONG_USAGE);
  // A mistake elsewhere in the file, or a secret that only the daemon has, is no obstacle.
  const { config, problems } = await (await import('../config/load.js')).draftConfig(file);
  const hint = problems.length > 0 ? ` (${problems[0]})` : '';
  const listening = config.agentAddresses.find(({ transport }) => transport !== 'unix');
  if (!listening && agent === undefined) throw new Error(`${file} has no agentAddress on UDP or TCP${hint}`);
  const host = listening ? (LOOPBACKS[listening.host] ?? listening.host) : '127.0.0.1';
  const address = agent ?? formatEndpoint({ ...(listening as NonNullable<typeof listening>), host });
  if (hasCredentials) return new Manager(address, options);
  const credentials = credentialsIn(config, host, need);
  const line = need.right === 'write' ? 'rwcommunity' : 'rocommunity';
  if (!credentials)
    throw new Error(
      `${file} lets nobody ${need.right} that from this host; add a line "${line} SECRET ${host}"${hint}`,
    );
  return new Manager(address, options, credentials);
}
