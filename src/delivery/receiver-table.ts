import { OrderedMap } from '../base/ordered-map.js';
import { DISMAND_RECEIVER_ENTRY } from '../smi/dismand-oids.js';
import { arc, type Oid } from '../snmp/oid.js';
import { toOctets } from '../snmp/value.js';
import { dateAndTime } from '../tables/date-and-time.js';
import { type MibObject, type RowSource, readOnlyTable, shown } from '../tables/objects.js';
import { counter32, gauge32, labels, octetString, type Syntax } from '../tables/syntax.js';
import { RECEIVER_KINDS, type ReceiverKind, type ReceiverReport } from './receiver-health.js';
import type { Receivers } from './receivers.js';

const text: Syntax<string> = { ...octetString(), encode: toOctets };

export function receiverTable(receivers: Receivers): MibObject[] {
  let snapshot: OrderedMap<Oid, ReceiverReport> | undefined;
  // One serves all the bindings of a request.
  const current = (): OrderedMap<Oid, ReceiverReport> => {
    if (!snapshot) {
      snapshot = new OrderedMap(receivers.reports().map((report, at) => [arc(at + 1), report]));
      queueMicrotask(() => {
        snapshot = undefined;
      });
    }
    return snapshot;
  };
  const rows: RowSource<ReceiverReport> = {
    get: (index) => current().get(index),
    nextHigherPair: (index) => current().nextHigherPair(index),
  };
  return readOnlyTable(DISMAND_RECEIVER_ENTRY, rows, {
    dismandReceiverKind: shown(2, labels<ReceiverKind>(...RECEIVER_KINDS), ({ kind }) => kind),
    dismandReceiverName: shown(3, text, ({ name }) => name),
    dismandReceiverState: shown(4, labels('ok', 'failing'), ({ health }) => (health.isFailing ? 'failing' : 'ok')),
    dismandReceiverBacklog: shown(5, gauge32, ({ backlog }) => backlog),
    dismandReceiverDrops: shown(6, counter32, ({ health }) => health.drops),
    dismandReceiverLastError: shown(7, text, ({ health }) => health.lastError?.reason ?? ''),
    dismandReceiverLastErrorTime: shown(8, dateAndTime, ({ health }) => health.lastError?.at),
  });
}
