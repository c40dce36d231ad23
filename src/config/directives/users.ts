import { TEXT_ENGINE_ID } from '../../mibs/security/identity.js';
import { snmpEnableAuthenTraps } from '../../mibs/system/tables.js';
import type { Secret } from '../../snmp/usm/user.js';
import { rowRequest } from '../../tables/row-request.js';
import type { Directive, Directives } from '../draft.js';
import { authProtocol, engineIdOf, privProtocol, secretOf } from '../targets/usm-words.js';
import type { Line } from '../text/line.js';

function readSecret(line: Line): Secret {
  const kind = line.takes('-m') ? 'masterKey' : line.takes('-l') ? 'localizedKey' : 'password';
  return secretOf(kind, line.secret('the password'));
}

const iquerySecName: Directive = (line, draft) => {
  const { config } = draft;
  config.iquerySecName = line.octets('the user name', 32);
  draft.later(line, () => {
    if (config.subagent) config.policy.agentxUser = config.iquerySecName;
  });
};

export const userDirectives: Directives = {
  createUser(line, { config }) {
    const engineId = line.takes('-e') ? engineIdOf(line.word('the engine ID')) : undefined;
    const name = line.octets('the user name', 32);
    if (name === '') throw new Error('the user name is empty');
    const auth = line.hasMore
      ? { protocol: authProtocol(line.word('the protocol')), secret: readSecret(line) }
      : undefined;
    const priv =
      auth && line.hasMore
        ? { protocol: privProtocol(line.word('the protocol')), secret: line.hasMore ? readSecret(line) : auth.secret }
        : undefined;
    // One for another engine does not displace one for ours.
    if (engineId === undefined || !config.policy.users.has(name))
      config.policy.users.set(name, { name, auth, priv, engineId });
  },
  engineID(line, { config }) {
    config.engineId = TEXT_ENGINE_ID + line.octets('the engine ID', 27);
  },
  exactEngineID(line, { config }) {
    config.engineId = engineIdOf(line.word('the engine ID'));
  },
  iquerySecName,
  agentSecName: iquerySecName,
  authtrapenable(line, draft) {
    const enabled = ['1', 'enable', 'yes'].includes(
      line.choice('1 or 2', ['1', '2', 'enable', 'disable', 'yes', 'no']),
    );
    draft.replace(
      line,
      rowRequest(snmpEnableAuthenTraps, [0], { snmpEnableAuthenTraps: enabled ? 'enabled' : 'disabled' }),
    );
  },
};
