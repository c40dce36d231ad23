import { Draft } from '../../config/draft.js';
import { draftConfig } from '../../config/load.js';
import { warnOfUnwatchedTargets } from '../../config/targets/target-warnings.js';
import { checked } from '../../daemon/checked-config.js';
import { reportOf } from '../../daemon/trial/report.js';
import { labelsOfNothing } from '../../daemon/trial/silenced-labels.js';
import { Trial } from '../../daemon/trial/trial.js';
import { RECORDED, trialConfig, withOnlyRule } from '../../daemon/trial/trial-config.js';
import { sendTestAlarm } from '../../delivery/batched/channels.js';
import { mismatchOf } from '../../delivery/batched/chat-services.js';
import type { ReceiverSettings } from '../../delivery/receiver-settings.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import { unknown } from '../../smi/spelling.js';
import { toOctets, toText } from '../../snmp/value.js';
import { warnOf } from '../check.js';
import { tableLines } from '../status/table.js';
import { say, sayJson } from '../terminal.js';
import { reportLines } from './print.js';
import { readRecordings } from './recordings.js';
import { sendTestNotifications, type Tested } from './test-notification.js';

interface TryOptions {
  readonly target?: string;
  readonly rule?: string;
  readonly recording?: readonly string[];
  readonly json?: boolean;
  readonly send?: boolean;
}

const QUIET_MS = 3000;

/** A short trial says nothing. A terminal gets one line that changes, and anything else a line every few seconds. */
function progress(): { show(done: number, total: number): void; clear(): void } {
  const { isTTY } = process.stderr;
  let next = performance.now() + QUIET_MS;
  return {
    show(done, total) {
      if (performance.now() < next || total < 20) return;
      next = performance.now() + (isTTY ? 200 : QUIET_MS);
      process.stderr.write(`${done} of ${total} samples taken${isTTY ? '\r' : '\n'}`);
    },
    clear: () => isTTY && process.stderr.write('\x1b[K'),
  };
}

/** A Teams workflow answers before it runs, so its answer says little. */
function doubtOf(receiver: ReceiverSettings): string {
  if (receiver.kind !== 'webhook') return '';
  const mismatch = mismatchOf(receiver.address, receiver.format);
  if (mismatch) return `, but may show nothing: ${mismatch}`;
  return receiver.format === 'teams' ? '; look in the channel, since Teams answers before it posts' : '';
}

async function tested(receiver: ReceiverSettings): Promise<Tested> {
  const outcome = await sendTestAlarm(receiver);
  const isSent = outcome.kind === 'done';
  return {
    kind: receiver.kind,
    name: receiver.name,
    isSent,
    outcome: isSent ? `it took the test alarm${doubtOf(receiver)}` : outcome.reason,
  };
}

export async function tryCommand(
  file: string,
  { target, rule, recording = [], json, send }: TryOptions,
): Promise<void> {
  const draft = new Draft();
  const isRecorded = recording.length > 0;
  if (isRecorded) draft.defaultTarget = RECORDED;
  await draftConfig(file, draft);
  if (!isRecorded) warnOfUnwatchedTargets(draft);
  const config = await checked(draft, false);
  warnOf(config.warnings.filter((warning) => !isRecorded || !warning.includes('no target line has')));
  const chosen = rule === undefined ? config : withOnlyRule(config, rule);
  const recordings = isRecorded ? await readRecordings(recording, config.names) : undefined;
  if (recordings?.isPartial) process.exitCode = 1;
  const only = target === undefined ? undefined : rowNameOf(toOctets(target));
  const meter = progress();
  const trial = new Trial({
    config: trialConfig(chosen, recordings?.targets),
    recordings: recordings?.bindings ?? new Map(),
    only,
    onProgress: meter.show,
  });
  try {
    await trial.start();
    const { targets } = trial.core.services;
    if (only !== undefined && !targets.isContext(only))
      throw unknown(
        'target',
        target as string,
        targets.contexts('').map((name) => toText(targets.titleOf(name))),
      );
    await trial.run();
    meter.clear();
    const report = await reportOf(
      trial,
      only !== undefined && (json === true || rule !== undefined),
      only !== undefined,
    );
    if (!isRecorded && only === undefined && rule === undefined) warnOf(await labelsOfNothing(trial, config.rows));
    const receivers = send
      ? (await Promise.all([...config.receivers.map(tested), sendTestNotifications(config)])).flat()
      : undefined;
    if (receivers?.some(({ isSent }) => !isSent) || receivers?.length === 0) process.exitCode = 1;
    if (json) return sayJson({ ...report, receivers });
    const told = receivers?.map(({ kind, name, outcome }) => ({ kind, name, text: outcome }));
    for (const line of [...reportLines(report, rule !== undefined), ...(told ? tableLines('receivers', told) : [])])
      say(line);
  } finally {
    await trial.close();
  }
}
