import type { Engine } from '../../agent/engine.js';
import { OrderedMap } from '../../base/ordered-map.js';
import { child, type Oid } from '../../snmp/oid.js';
import { dateAndTime } from '../../tables/date-and-time.js';
import { readOnlyTable, shown } from '../../tables/objects.js';
import { type Results, resultsOf, settledTable } from '../../tables/settled-values.js';
import { gauge32, integer32, labels } from '../../tables/syntax.js';
import { type ChangeOf, refusal } from '../../tables/table.js';
import { aimOf } from '../probing/aim.js';
import { Control } from '../probing/control.js';
import { operationResponseStatus } from '../probing/history.js';
import { inetAddress, inetAddressType, typeOfIp } from '../probing/inet-address.js';
import { ifRun } from '../probing/remote-test.js';
import { toMilliseconds } from '../probing/round-trips.js';
import { TestBed } from '../probing/test-bed.js';
import type { Services } from '../services.js';
import type { Hop } from './path.js';
import { TRACE_ROUTE_OBJECTS, traceRouteCtlTable, traceRouteLimits } from './tables.js';
import { type TracerouteResults, TracerouteTest } from './traceroute-test.js';

function check(change: ChangeOf<typeof traceRouteCtlTable>): void {
  const { after } = change;
  if (after?.status === 'active' && after.values.traceRouteCtlInitialTtl > after.values.traceRouteCtlMaxTtl) {
    throw refusal(
      change,
      'inconsistentValue',
      'the initial TTL is above the highest',
      'traceRouteCtlInitialTtl',
      'traceRouteCtlMaxTtl',
    );
  }
}

function hopsOf({ finished, row, operStatus, timer }: TracerouteTest): Results {
  if (finished || !row.values.traceRouteCtlCreateHopsEntries) return 'known';
  return operStatus === 'enabled' || timer ? 'coming' : 'unknown';
}

/** DISMAN-TRACEROUTE-MIB (RFC 4560). */
export function addTracerouteMib(
  engine: Engine,
  services: Services,
): { bed: TestBed; tests: OrderedMap<Oid, TracerouteTest> } {
  const { database } = engine;
  const limits = database.table(traceRouteLimits);
  const bed = new TestBed(engine, services, () => limits.scalars.traceRouteMaxConcurrentRequests);
  const hops = new OrderedMap<Oid, Hop>();
  const control = new Control<typeof traceRouteCtlTable.columns, TracerouteTest>({
    stem: 'traceRouteCtl',
    aimOf: (values) => aimOf('traceRouteCtl', values),
    create: (row, aim) => new TracerouteTest(bed, row, aim, hops),
    destroyed: (test) => test.showHops([]),
    check,
  });
  database.table(traceRouteCtlTable, control);
  database.registry.add([
    ...readOnlyTable(child(TRACE_ROUTE_OBJECTS, 3, 1), control.tests, {
      traceRouteResultsOperStatus: shown(1, labels('enabled', 'disabled', 'completed'), (test) => test.operStatus),
    }),
    ...settledTable<TracerouteResults, TracerouteTest>(
      child(TRACE_ROUTE_OBJECTS, 3, 1),
      control.tests,
      (test) => test.finished,
      {
        traceRouteResultsCurHopCount: shown(2, gauge32, (test) => test.currentHop),
        traceRouteResultsCurProbeCount: shown(3, gauge32, (test) => test.currentProbe),
        traceRouteResultsIpTgtAddrType: shown(4, inetAddressType, (test) => typeOfIp(test.resolved)),
        traceRouteResultsIpTgtAddr: shown(5, inetAddress, (test) => test.resolved),
        traceRouteResultsTestAttempts: shown(6, gauge32, (test) => test.attempts),
        traceRouteResultsTestSuccesses: shown(7, gauge32, (test) => test.successes),
        traceRouteResultsLastGoodPath: shown(8, dateAndTime, (test) => test.lastGoodPath),
      },
    ),
    ...settledTable(child(TRACE_ROUTE_OBJECTS, 4, 1), bed.historyTable, ifRun, {
      traceRouteProbeHistoryHAddrType: shown(4, inetAddressType, ({ result }) => typeOfIp(result.from ?? '')),
      traceRouteProbeHistoryHAddr: shown(5, inetAddress, ({ result }) => result.from ?? ''),
      traceRouteProbeHistoryResponse: shown(6, gauge32, ({ result }) => toMilliseconds(result.microseconds)),
      traceRouteProbeHistoryStatus: shown(7, operationResponseStatus, ({ result }) => result.status),
      traceRouteProbeHistoryLastRC: shown(8, integer32(), ({ result }) => result.code),
      traceRouteProbeHistoryTime: shown(9, dateAndTime, ({ time }) => time),
    }),
    ...resultsOf(
      control.tests,
      hopsOf,
      readOnlyTable(child(TRACE_ROUTE_OBJECTS, 5, 1), hops, {
        traceRouteHopsIpTgtAddressType: shown(2, inetAddressType, ({ addresses }) => typeOfIp(addresses[0] ?? '')),
        traceRouteHopsIpTgtAddress: shown(3, inetAddress, ({ addresses }) => addresses[0] ?? ''),
        traceRouteHopsMinRtt: shown(4, gauge32, ({ trips }) => toMilliseconds(trips.min)),
        traceRouteHopsMaxRtt: shown(5, gauge32, ({ trips }) => toMilliseconds(trips.max)),
        traceRouteHopsAverageRtt: shown(6, gauge32, ({ trips }) => toMilliseconds(trips.average)),
        traceRouteHopsRttSumOfSquares: shown(7, gauge32, ({ trips }) => trips.sumOfSquares),
        traceRouteHopsSentProbes: shown(8, gauge32, ({ trips }) => trips.sent),
        traceRouteHopsProbeResponses: shown(9, gauge32, ({ trips }) => trips.responses),
        traceRouteHopsLastGoodProbe: shown(10, dateAndTime, ({ trips }) => trips.lastGood),
      }),
    ),
  ]);
  return { bed, tests: control.tests };
}
