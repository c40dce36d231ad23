import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { FamilyView } from '../../src/snmp/family-view.js';
import { dotted, oid } from '../../src/snmp/oid.js';
import { CREATE_AND_GO, mte, owned, Rig, sized, TRUE } from '../support/rig.js';

const PAGE = readFileSync('docs/security.md', 'utf8');
const RECIPE = PAGE.match(/^view ops .*$/gm);
const INCLUDED = RECIPE.filter((line) => line.includes('included'));
const GRANT = 'rwcommunity tenant default -V ops';
const warningsOf = async (lines) => (await parseConfig(lines.join('\n'), 'a.conf')).warnings;

/** The writable columns that a view holds for a row of "ops". */
async function columnsIn(lines) {
  const rig = await Rig.with([], []);
  const view = new FamilyView((await rig.configFrom(lines)).policy.views.get('ops'));
  return rig.core.engine.database.registry.objects.filter(
    (object) => object.access !== 'read-only' && view.contains(oid(`${dotted(object.oid)}.${owned('x')}`)),
  );
}

test('the manual’s view lets an owner write its own rows, and no others', async () => {
  const rig = await Rig.with([], [...RECIPE, GRANT]);
  const theirs = `${sized('opz')}.1`;
  await rig.set(theirs, { mteTriggerEntryStatus: CREATE_AND_GO });
  rig.community = 'tenant';
  await rig.event('up', 'mteTriggerRising');
  await rig.set(mte('level'), { mteTriggerEntryStatus: CREATE_AND_GO });
  await rig.set(owned('s'), { schedRowStatus: CREATE_AND_GO });
  await rig.set(owned('e'), { expExpression: '1', expExpressionEntryStatus: CREATE_AND_GO });
  expect(await rig.walk('mteTriggerEntryStatus')).toEqual({ [mte('level')]: 1 });
  expect((await rig.trySet(theirs, { mteTriggerEnabled: TRUE })).error).toBe('noAccess');
});

test('it can make no silence, and its rule without a tag reads no device', async () => {
  const rig = await Rig.with([{ 'ifMtu.1': 9000 }], [...RECIPE, GRANT, 'defaultTarget lab']);
  rig.community = 'tenant';
  const silence = { dismandSilenceDuration: 60, dismandSilenceStatus: CREATE_AND_GO };
  for (const more of [{}, { dismandSilenceTag: '*' }, { dismandSilenceRule: 'down' }])
    expect((await rig.trySet(sized('ops'), { ...more, ...silence })).error).toBe('noAccess');
  await rig.set(owned('r'), { dismandRuleText: 'every 1\nwhen ifMtu > 1', dismandRuleStatus: CREATE_AND_GO });
  expect((await rig.trySet(owned('r'), { dismandRuleTargetTag: 'lab' })).error).toBe('noAccess');
  await rig.seconds(3);
  expect(rig.device.tasks).toEqual([]);
});

// Before a column joins this list, make sure that it cannot reach beyond its owner's rows. If it can, exclude it in
// docs/security.md and add it to src/config/view-warnings.ts.
test('it may write no column but those that were found harmless', async () => {
  const names = (await columnsIn(RECIPE)).map(({ name }) => name);
  expect(names.filter((name) => /Tag/.test(name))).toEqual([]);
  // The RFCs' tables get no new columns.
  expect(names.filter((name) => !/^(mte|exp|sched)/.test(name)).sort()).toEqual(
    `dismandLookupAlarm dismandLookupAlarmTarget dismandLookupExpect dismandLookupFrequency dismandLookupHoldDown
    dismandLookupSeverity dismandLookupStart dismandLookupStorageType dismandPingAlarm dismandPingAlarmRule dismandPingAlarmTarget
    dismandPingHoldDown dismandPingMaxLoss dismandPingPort dismandPingRttLimit dismandPingSeverity dismandRuleStatus dismandRuleText
    dismandTriggerBooleanValue dismandTriggerClearEvent dismandTriggerClearEventOwner dismandTriggerHoldDown
    dismandTriggerRemindInterval dismandTriggerSeverity dismandTriggerThresholdDeltaFalling
    dismandTriggerThresholdDeltaRising dismandTriggerThresholdFalling dismandTriggerThresholdRising
    dismandTriggerThresholdStartup`.split(/\s+/),
  );
});

test('each tag column under the masks is named by the page, and by the warning when it alone is open', async () => {
  const tags = (await columnsIn(INCLUDED)).filter(({ name }) => /Tag/.test(name));
  const closing = (column) => `view ops excluded .${dotted(column.oid)}.${sized('ops')}`;
  expect(tags.length).toBe(RECIPE.length - INCLUDED.length);
  for (const open of tags) {
    expect(PAGE).toContain(`\`${open.name}\``);
    const lines = [GRANT, ...INCLUDED, ...tags.filter((other) => other !== open).map(closing)];
    const warnings = await warningsOf(lines);
    expect(warnings).toEqual([expect.stringMatching(/^a.conf:2: the view .ops. confines an owner/)]);
    expect(warnings[0].match(/\w+Tag \(.*?\)/g)).toEqual([`${open.name} (${closing(open).split(' ')[3]})`]);
    expect(await warningsOf([...lines, closing(open)])).toEqual([]);
    expect(await warningsOf([...lines, closing(open).replace('excluded', 'included')])).toEqual([]);
  }
});

test.each([
  ['dismandPingAlarmTarget', '80.1.0.1.0', '3.1.7'],
  ['dismandLookupAlarmTarget', '82.1.0.1.0', '2.1.7'],
])('a view that adds such rows draws a warning until it closes %s', async (name, rows, column) => {
  const lines = [GRANT, ...RECIPE, `view ops included .1.3.6.1.2.1.${rows}.${sized('ops')} ff:5f`];
  const subtree = `.1.3.6.1.4.1.8072.9999.9999.2981.1.${column}.${sized('ops')}`;
  expect(await warningsOf(lines)).toEqual([expect.stringContaining(`line for ${name} (${subtree})`)]);
  expect(await warningsOf([...lines, `view ops excluded ${subtree}`])).toEqual([]);
});

test.each([
  ['an rwuser', [...INCLUDED, 'rwuser bob priv -V ops'], 1],
  ['an access line', [...INCLUDED, 'access g "" any noauth exact none ops none'], 1],
  ['all of DISMAND-MIB beside its schedules', [INCLUDED[2], 'view ops included .1.3.6.1.4.1.8072', GRANT], 1],
  ['the manual’s view', [...RECIPE, GRANT], 0],
  ['a view that is only read', [...INCLUDED, 'rouser bob priv -V ops'], 0],
  ['a view that confines nobody', ['view ops included .1', GRANT], 0],
])('the warning, for %s', async (_, lines, count) => {
  expect(await warningsOf(lines)).toHaveLength(count);
});
