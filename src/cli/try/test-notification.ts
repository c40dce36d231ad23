// The test alarm of --send, for the receivers of traps and informs.
import type { Config } from '../../config/config.js';
import { inertCore } from '../../daemon/checked-config.js';
import { testAlarm } from '../../delivery/batched/channel.js';
import { notificationOf } from '../../delivery/snmp/alarm-notifications.js';
import type { Notification } from '../../delivery/snmp/notification.js';
import { formatEndpoint } from '../../snmp/address.js';
import { SnmpClient } from '../../snmp/client.js';
import { errorStatus } from '../../snmp/errors.js';
import { EMPTY_OID, SNMP_TRAP_OID_INSTANCE, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { Tag } from '../../snmp/value.js';
import { PduType } from '../../snmp/wire/pdu.js';

export interface Tested {
  readonly kind: string;
  readonly name: string;
  readonly isSent: boolean;
  readonly outcome: string;
}

export async function sendTestNotifications(config: Config): Promise<Tested[]> {
  const core = await inertCore({
    ...config,
    rows: config.rows.filter(({ table }) => table.startsWith('snmp')),
    receivers: [],
  });
  await core.start();
  const { targets } = core.services;
  const at = Date.now();
  const own = { source: '', cause: 'rule', owner: '', instance: EMPTY_OID, object: EMPTY_OID } as const;
  const alarm = { ...testAlarm(at), ...own, since: at, notifiedAt: 0 };
  const { trapOid, bindings: hot } = notificationOf({ state: 'raised', alarm, at }) as Notification;
  const bindings = [
    { oid: SYS_UP_TIME_INSTANCE, type: Tag.timeTicks, value: 0 },
    { oid: SNMP_TRAP_OID_INSTANCE, type: Tag.objectId, value: trapOid },
    ...hot,
  ];
  const client = new SnmpClient();
  const engine = core.engine.snmpEngine();
  const tests = targets.receivers().map(async ({ name, type: kind }): Promise<Tested> => {
    const route = targets.route(name);
    if ('reason' in route)
      return { kind, name: targets.hostOf(name), isSent: false, outcome: route.detail ?? route.reason };
    const { peer } = route;
    const pdu = { errorStatus: 0, errorIndex: 0, bindings };
    const trap = peer.credentials.version === '1' ? PduType.trapV1 : PduType.trap;
    const answer = await (kind === 'trap'
      ? client.send(peer, { ...pdu, type: trap }, engine)
      : client.request(peer, { ...pdu, type: PduType.inform }, { contextEngineId: engine.id }));
    const failure =
      answer && ('reason' in answer ? answer.reason : answer.errorStatus && errorStatus(answer.errorStatus));
    const good = kind === 'trap' ? 'the test alarm was sent; nothing acknowledges a trap' : 'it took the test alarm';
    return { kind, name: formatEndpoint(peer.endpoint), isSent: !failure, outcome: failure || good };
  });
  return Promise.all(tests).finally(() => client.close());
}
