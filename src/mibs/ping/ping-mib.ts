import type { Engine } from '../../agent/engine.js';
import type { OrderedMap } from '../../base/ordered-map.js';
import { DISMAND_PING_HISTORY_ENTRY, DISMAND_PING_RESULTS_ENTRY } from '../../smi/dismand-oids.js';
import { child, type Oid } from '../../snmp/oid.js';
import { toOctets } from '../../snmp/value.js';
import { dateAndTime } from '../../tables/date-and-time.js';
import { readOnlyTable, shown } from '../../tables/objects.js';
import { settledTable } from '../../tables/settled-values.js';
import { adminString, gauge32, integer32, labels } from '../../tables/syntax.js';
import { type ChangeOf, refusal } from '../../tables/table.js';
import { aimOf } from '../probing/aim.js';
import { Control } from '../probing/control.js';
import { operationResponseStatus } from '../probing/history.js';
import { inetAddress, inetAddressType, typeOfIp } from '../probing/inet-address.js';
import { ProbeAlarms } from '../probing/probe-alarms.js';
import { ifRun } from '../probing/remote-test.js';
import { toMilliseconds } from '../probing/round-trips.js';
import { TestBed } from '../probing/test-bed.js';
import type { Services } from '../services.js';
import { type PingResults, PingTest } from './ping-test.js';
import { PING_OBJECTS, pingCtlTable, pingLimits } from './tables.js';
import { subjectOf } from './verdict.js';

/** An option that the type of probe cannot apply is refused. */
function check(change: ChangeOf<typeof pingCtlTable>): void {
  if (change.after?.status !== 'active') return;
  const { pingCtlType: type, pingCtlDataSize, pingCtlDSField, dismandPingPort } = change.after.values;
  const refuse = (why: string, column: string): Error =>
    refusal(change, 'inconsistentValue', why, column, 'pingCtlType');
  if (pingCtlDataSize > 0 && (type === 'tcp' || type === 'snmp'))
    throw refuse(`a probe by ${type} carries no data`, 'pingCtlDataSize');
  if (dismandPingPort > 0 && type === 'icmp') throw refuse('ICMP has no ports', 'dismandPingPort');
  if (pingCtlDSField & 3 && type === 'tcp') throw refuse('TCP keeps the two ECN bits for itself', 'pingCtlDSField');
}

/** DISMAN-PING-MIB (RFC 4560). */
export function addPingMib(engine: Engine, services: Services): { bed: TestBed; tests: OrderedMap<Oid, PingTest> } {
  const { database } = engine;
  const limits = database.table(pingLimits);
  const bed = new TestBed(engine, services, () => limits.scalars.pingMaxConcurrentRequests);
  const testSoon = (index: Oid): void => control.tests.get(index)?.hurry();
  const alarms: ProbeAlarms = new ProbeAlarms(
    services.alarms,
    'ping',
    services.probeHoldDowns,
    testSoon,
    services.unreachable.parents,
  );
  const control = new Control<typeof pingCtlTable.columns, PingTest>({
    stem: 'pingCtl',
    aimOf: (values) => aimOf('pingCtl', values),
    create: (row, aim) => new PingTest(bed, row, aim, alarms),
    changed: (index, row) => alarms.watch(index, row && subjectOf(row, bed)),
    check,
  });
  database.table(pingCtlTable, control);
  database.registry.add([
    ...readOnlyTable(child(PING_OBJECTS, 3, 1), control.tests, {
      pingResultsOperStatus: shown(1, labels('enabled', 'disabled', 'completed'), (test) => test.operStatus),
      dismandPingProblem: shown(child(DISMAND_PING_RESULTS_ENTRY, 4), adminString(), (test) =>
        toOctets(test.problem).slice(0, 255),
      ),
    }),
    ...settledTable<PingResults, PingTest>(child(PING_OBJECTS, 3, 1), control.tests, (test) => test.finished, {
      pingResultsIpTargetAddressType: shown(2, inetAddressType, (test) => typeOfIp(test.resolved)),
      pingResultsIpTargetAddress: shown(3, inetAddress, (test) => test.resolved),
      pingResultsMinRtt: shown(4, gauge32, ({ trips }) => toMilliseconds(trips.min)),
      pingResultsMaxRtt: shown(5, gauge32, ({ trips }) => toMilliseconds(trips.max)),
      pingResultsAverageRtt: shown(6, gauge32, ({ trips }) => toMilliseconds(trips.average)),
      pingResultsProbeResponses: shown(7, gauge32, ({ trips }) => trips.responses),
      pingResultsSentProbes: shown(8, gauge32, ({ trips }) => trips.sent),
      pingResultsRttSumOfSquares: shown(9, gauge32, ({ trips }) => trips.sumOfSquares),
      pingResultsLastGoodProbe: shown(10, dateAndTime, ({ trips }) => trips.lastGood),
    }),
    ...settledTable<PingResults, PingTest>(DISMAND_PING_RESULTS_ENTRY, control.tests, (test) => test.finished, {
      dismandPingMinRtt: shown(1, gauge32, ({ trips }) => trips.min),
      dismandPingMaxRtt: shown(2, gauge32, ({ trips }) => trips.max),
      dismandPingAverageRtt: shown(3, gauge32, ({ trips }) => trips.average),
    }),
    ...settledTable(child(PING_OBJECTS, 4, 1), bed.historyTable, ifRun, {
      pingProbeHistoryResponse: shown(2, gauge32, ({ result }) => toMilliseconds(result.microseconds)),
      pingProbeHistoryStatus: shown(3, operationResponseStatus, ({ result }) => result.status),
      pingProbeHistoryLastRC: shown(4, integer32(), ({ result }) => result.code),
      pingProbeHistoryTime: shown(5, dateAndTime, ({ time }) => time),
      dismandPingHistoryResponse: shown(
        child(DISMAND_PING_HISTORY_ENTRY, 1),
        gauge32,
        ({ result }) => result.microseconds,
      ),
    }),
  ]);
  return { bed, tests: control.tests };
}
