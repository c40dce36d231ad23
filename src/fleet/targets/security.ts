import type { Engine } from '../../agent/engine.js';
import type { Policy } from '../../agent/vacm/policy.js';
import type { Failure } from '../../snmp/errors.js';
import type { Oid } from '../../snmp/oid.js';
import type { Credentials } from '../../snmp/peer.js';
import { highestLevel, SecurityLevel } from '../../snmp/usm/user.js';
import type { Octets } from '../../snmp/value.js';
import { SecurityModel } from '../../tables/access.js';
import { amend, type ChangeOf, refusal, type TableOf } from '../../tables/table.js';
import type { RowOf } from '../../tables/table-spec.js';
import { snmpCommunityTable, snmpTargetParamsTable } from './tables.js';
import { TagIndex } from './tag-index.js';

const VERSIONS: Partial<Record<number, Credentials['version']>> = { 0: '1', 1: '2c', 3: '3' };

export const badDestination = (detail: string): Failure => ({ reason: 'badDestination', detail });

/** snmpTargetParamsTable and snmpCommunityTable: the credentials with which a target is asked. */
export class Security {
  readonly params: TableOf<typeof snmpTargetParamsTable>;
  readonly #communities: TableOf<typeof snmpCommunityTable>;
  readonly #bySecurityName = new TagIndex();

  constructor({ database, snmpEngine }: Engine, onChange: () => void) {
    this.params = database.table(snmpTargetParamsTable, { check: checkParams, changed: onChange });
    this.#communities = database.table(snmpCommunityTable, {
      check(change) {
        if (change.after?.values.snmpCommunityContextEngineID === '')
          amend(change, { snmpCommunityContextEngineID: snmpEngine().id });
      },
      changed: ({ index, before, after }) => {
        const [from = [], to = []] = [before, after].map((row) =>
          row?.status === 'active' ? [row.values.snmpCommunitySecurityName] : [],
        );
        this.#bySecurityName.move(index, from, to);
        onChange();
      },
    });
  }

  /** For a target with these tags. */
  accessBy(
    params: RowOf<typeof snmpTargetParamsTable>['values'],
    tags: readonly Octets[],
    context: Octets,
    users: Policy['users'],
  ): { credentials: Credentials; contextName: Octets } | Failure {
    const { snmpTargetParamsSecurityName: name } = params;
    const version = VERSIONS[params.snmpTargetParamsMPModel] ?? '3';
    if (version !== '3') {
      const entry = this.#community(tags, name, context);
      if (!entry) return badDestination('no active row of snmpCommunityTable has the securityName of the target');
      return {
        credentials: { version, community: entry.snmpCommunityName },
        contextName: entry.snmpCommunityContextName === context ? '' : context,
      };
    }
    const user = users.get(name) ?? { name };
    const level = SecurityLevel[params.snmpTargetParamsSecurityLevel];
    if (level > highestLevel(user))
      return badDestination('no createUser line gives the keys for the securityName and level of the target');
    return { credentials: { version, user, level }, contextName: context };
  }

  /** RFC 3584 §5.2.3. With no row for the context, the default context's serves, as `community@context`. */
  #community(
    tags: readonly Octets[],
    securityName: Octets,
    context: Octets,
  ): RowOf<typeof snmpCommunityTable>['values'] | undefined {
    const entries = [...this.#bySecurityName.get(securityName)]
      .sort()
      .flatMap((index) => this.#communities.active(index as Oid)?.values ?? [])
      .filter(({ snmpCommunityTransportTag: tag }) => tag === '' || tags.includes(tag));
    const inContext = (name: Octets) => entries.find((entry) => entry.snmpCommunityContextName === name);
    return inContext(context) ?? inContext('');
  }
}

function checkParams(change: ChangeOf<typeof snmpTargetParamsTable>): void {
  if (change.after?.status !== 'active') return;
  const { snmpTargetParamsMPModel, snmpTargetParamsSecurityModel, snmpTargetParamsSecurityLevel } = change.after.values;
  if (!VERSIONS[snmpTargetParamsMPModel]) {
    throw refusal(change, 'inconsistentValue', 'no such message processing model', 'snmpTargetParamsMPModel');
  }
  const isV3 = VERSIONS[snmpTargetParamsMPModel] === '3';
  if (
    snmpTargetParamsSecurityModel > SecurityModel.usm ||
    isV3 !== (snmpTargetParamsSecurityModel === SecurityModel.usm)
  ) {
    throw refusal(
      change,
      'inconsistentValue',
      'the security model does not go with the version',
      'snmpTargetParamsSecurityModel',
    );
  }
  if (!isV3 && snmpTargetParamsSecurityLevel !== 'noAuthNoPriv') {
    throw refusal(change, 'inconsistentValue', 'a community gives only noAuthNoPriv', 'snmpTargetParamsSecurityLevel');
  }
}
