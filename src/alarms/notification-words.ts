// A notification as one sentence, for the commands and the status page.
import type { Names } from '../smi/names.js';
import type { Oid } from '../snmp/oid.js';
import type { Binding, Octets } from '../snmp/value.js';
import { unrepeated } from './words.js';

const phrase = (...parts: string[]): string => parts.filter(Boolean).join(' ');
const after = (word: string, text: string): string => text && `${word} ${text}`;
const saying = (what: string, detail: string): string => (detail ? `${what}: ${detail}` : what);

const TRIGGER_VERBS: Readonly<Record<string, string>> = {
  mteTriggerFired: 'fired',
  mteTriggerRising: 'reached its rising threshold',
  mteTriggerFalling: 'reached its falling threshold',
  mteTriggerFailure: 'could not sample',
  mteEventSetFailure: 'could not carry out its SET',
};

const PROBE_VERBS: Readonly<Record<string, string>> = {
  pingProbeFailed: 'lost a probe',
  pingTestFailed: 'failed',
  pingTestCompleted: 'completed',
  traceRoutePathChange: 'found another path',
  traceRouteTestFailed: 'failed',
  traceRouteTestCompleted: 'completed',
};

const DEVICE_VERBS: Readonly<Record<string, string>> = {
  coldStart: 'has started',
  warmStart: 'has restarted',
  authenticationFailure: 'got a request that failed authentication',
};

/** The code page of each binding of a trigger's notification: its target's, but for what dismand itself says. */
export function charsetsIn(
  names: Names,
  bindings: readonly Binding[],
  charsetOf: (target: Octets) => string | undefined,
): (binding: Binding) => string | undefined {
  const objectOf = ({ oid }: Binding): string => names.holding(oid)?.name ?? '';
  const target = bindings.find((one) => /^(mteHotTargetName|dismandHotTarget)$/.test(objectOf(one)))?.value;
  const charset = typeof target === 'string' ? charsetOf(target) : undefined;
  return (binding) => (charset && !/^(mte|dismand)/.test(objectOf(binding)) ? charset : undefined);
}

/** Any binding may be missing. `sender` is named where the notification names no device. */
export function sentenceOf(
  names: Names,
  { trapOid, bindings }: { readonly trapOid: Oid; readonly bindings: readonly Binding[] },
  sender: string,
  charsetOf?: (binding: Binding) => string | undefined,
): string {
  const kind = names.nameOf(trapOid);
  const byObject = new Map(bindings.map((binding) => [names.holding(binding.oid)?.name, binding]));
  const text = (object: string): string => {
    const binding = byObject.get(object);
    return binding && binding.value !== null ? names.textOf(binding, charsetOf?.(binding)) : '';
  };
  const target = text('mteHotTargetName') || text('mteHotContextName');
  const device = target || text('sysName') || text('snmpTrapAddress') || sender;
  const label =
    ['ifName', 'ifDescr', 'hrStorageDescr', 'hrDeviceDescr', 'entPhysicalName'].map(text).find(Boolean) ?? '';

  if (kind === 'dismandAlarmRaised' || kind === 'dismandAlarmEnded') {
    const hot = unrepeated({
      rule: text('dismandHotRule'),
      target: text('dismandHotTarget'),
      label: text('dismandHotLabel'),
      text: kind === 'dismandAlarmRaised' ? text('dismandHotText') : '',
    });
    const alarm = phrase(text('dismandHotSeverity'), `alarm "${hot.rule}"`, after('on', phrase(hot.target, hot.label)));
    if (kind === 'dismandAlarmRaised') return saying(`${alarm} is raised`, hot.text || text('dismandHotValue'));
    const ending = text('dismandHotEnding');
    return `${alarm} ${ending === 'recovered' ? 'has recovered' : ending === 'withdrawn' ? 'is withdrawn' : 'has ended'}`;
  }
  if (Object.hasOwn(TRIGGER_VERBS, kind)) {
    const [object, value] = [byObject.get('mteHotOID')?.value, byObject.get('mteHotValue')];
    // mteHotValue is a bare integer. The object that it came from may have a word for it.
    const word = typeof object === 'string' && value ? names.labelOf(object as Oid, value.value) : undefined;
    return saying(
      phrase(
        `trigger "${text('mteHotTrigger')}"`,
        TRIGGER_VERBS[kind] ?? '',
        after('on', phrase(target || sender, label)),
      ),
      phrase(text('mteHotOID'), after('is', word ?? text('mteHotValue')), after('gave', text('mteFailedReason'))),
    );
  }
  if (kind === 'linkDown' || kind === 'linkUp')
    return phrase('port', label || text('ifIndex'), 'on', device, kind === 'linkUp' ? 'is up' : 'is down');
  if (Object.hasOwn(PROBE_VERBS, kind)) {
    const probe = kind.startsWith('ping') ? 'ping' : 'traceRoute';
    const sent = text('pingResultsSentProbes');
    return saying(
      phrase(probe.toLowerCase(), after('to', text(`${probe}CtlTargetAddress`)), PROBE_VERBS[kind] ?? ''),
      sent && `${text('pingResultsProbeResponses') || 0} of ${sent} answered`,
    );
  }
  if (kind === 'schedActionFailure') return saying(`a scheduled action failed on ${device}`, text('schedLastFailure'));
  if (Object.hasOwn(DEVICE_VERBS, kind)) return `${device} ${DEVICE_VERBS[kind]}`;
  return phrase(device, 'reports', kind, after('for', label));
}
