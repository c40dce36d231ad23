// What `status` shows, in order. Each section is one table of the agent.
import { impliedIndex, integerIndex, stringIndex } from '../../tables/table-index.js';
import { ALARMS } from './alarms.js';
import type { Fields, Section } from './reader.js';
import { SILENCES } from './silences.js';

const OWNED = { owner: stringIndex(0, 32), name: stringIndex(0, 32) };

/** That some devices lack a rule's objects is usual, and no problem. */
function withEmptyTargets({ emptyTargets, ...rule }: Fields): Fields {
  return { ...rule, 'absent on': emptyTargets ? `${emptyTargets} of ${rule.targets}` : '' };
}

const withoutPositions = (records: readonly Fields[]): Fields[] => records.map(({ position: _, ...rest }) => rest);

export const SECTIONS: Readonly<Record<string, Section>> = {
  alarms: ALARMS,
  silences: SILENCES,
  rules: {
    index: OWNED,
    columns: {
      status: 'dismandRuleStatus',
      tag: 'dismandRuleTargetTag',
      seconds: 'dismandRuleInterval',
      targets: 'dismandRuleTargets',
      instances: 'dismandRuleInstances',
      problem: 'dismandRuleProblem',
      emptyTargets: 'dismandRuleEmptyTargets',
    },
    forPeople: (records) => records.map(withEmptyTargets),
  },
  triggers: {
    index: { ...OWNED, name: impliedIndex(1, 32) },
    columns: {
      status: 'mteTriggerEntryStatus',
      enabled: 'mteTriggerEnabled',
      object: 'mteTriggerValueID',
      tag: 'mteTriggerTargetTag',
      seconds: 'mteTriggerFrequency',
      targets: 'dismandTriggerTargets',
      instances: 'dismandTriggerInstances',
      problem: 'dismandTriggerProblem',
      emptyTargets: 'dismandTriggerEmptyTargets',
    },
    forPeople: (records) => records.map(withEmptyTargets),
  },
  events: {
    index: { ...OWNED, name: impliedIndex(1, 32) },
    columns: { status: 'mteEventEntryStatus', enabled: 'mteEventEnabled' },
  },
  targets: {
    index: { name: impliedIndex(1, 32) },
    columns: {
      health: 'dismandHealthStatus',
      since: 'dismandHealthSince',
      problem: 'dismandHealthReason',
      samples: 'dismandHealthSamples',
      failures: 'dismandHealthFailures',
      tags: 'snmpTargetAddrTagList',
      name: 'dismandHealthTarget',
    },
  },
  receivers: {
    index: { position: integerIndex() },
    columns: {
      kind: 'dismandReceiverKind',
      name: 'dismandReceiverName',
      state: 'dismandReceiverState',
      backlog: 'dismandReceiverBacklog',
      drops: 'dismandReceiverDrops',
      failedAt: 'dismandReceiverLastErrorTime',
      lastError: 'dismandReceiverLastError',
    },
    forJson: withoutPositions,
    forPeople: withoutPositions,
  },
  expressions: {
    index: OWNED,
    columns: {
      status: 'expExpressionEntryStatus',
      expression: 'expExpression',
      tag: 'dismandExpTargetTag',
      seconds: 'expExpressionDeltaInterval',
      errors: 'expExpressionErrors',
      lastError: 'expErrorCode',
    },
  },
  schedules: {
    index: OWNED,
    columns: {
      status: 'schedRowStatus',
      admin: 'schedAdminStatus',
      state: 'schedOperStatus',
      type: 'schedType',
      description: 'schedDescr',
      runs: 'schedTriggers',
      failures: 'schedFailures',
      lastFailure: 'schedLastFailure',
    },
  },
  pings: {
    index: OWNED,
    columns: {
      status: 'pingCtlRowStatus',
      admin: 'pingCtlAdminStatus',
      state: 'pingResultsOperStatus',
      hostType: 'pingCtlTargetAddressType',
      host: 'pingCtlTargetAddress',
      sent: 'pingResultsSentProbes',
      replies: 'pingResultsProbeResponses',
      averageMicroseconds: 'dismandPingAverageRtt',
      problem: 'dismandPingProblem',
    },
  },
  traceroutes: {
    index: OWNED,
    columns: {
      status: 'traceRouteCtlRowStatus',
      admin: 'traceRouteCtlAdminStatus',
      state: 'traceRouteResultsOperStatus',
      hostType: 'traceRouteCtlTargetAddressType',
      host: 'traceRouteCtlTargetAddress',
      attempts: 'traceRouteResultsTestAttempts',
      successes: 'traceRouteResultsTestSuccesses',
    },
  },
  lookups: {
    index: OWNED,
    columns: {
      status: 'lookupCtlRowStatus',
      state: 'lookupCtlOperStatus',
      hostType: 'lookupCtlTargetAddressType',
      host: 'lookupCtlTargetAddress',
      returnCode: 'lookupCtlRc',
    },
  },
};
