// An alarm's words show nothing that the writer of its rule may not read.
import { describe, expect, test } from 'vitest';
import { dotted } from '../../src/snmp/oid.js';
import { CREATE_AND_GO, owned, Rig, sized } from '../support/rig.js';

const SECRET = 'hush-hush';

describe.each([
  ['may', true],
  ['may not', false],
])('a writer who %s read an object', (_, mayRead) => {
  async function tenantOf(object) {
    const rig = await Rig.with([{ 'ifMtu.1': 9, 'ifDescr.1': SECRET }]);
    const hidden = mayRead ? [] : [`view v excluded .${dotted(rig.oid(object))}`];
    await rig.start(['view v included .1', ...hidden, 'rwcommunity tenant default -V v *']);
    await rig.set(sized('s'), {
      dismandSilenceTag: 'other',
      dismandSilenceDuration: 600,
      dismandSilenceComment: SECRET,
      dismandSilenceStatus: CREATE_AND_GO,
    });
    rig.community = 'tenant';
    return rig;
  }

  async function expectWords(rig) {
    await rig.seconds(3);
    expect(rig.told).toEqual([expect.stringMatching(/^raised /)]);
    expect(JSON.stringify([rig.news, rig.received]).includes(SECRET)).toBe(mayRead);
  }

  test.each(['label dismandSilenceComment', 'say it is {dismandSilenceComment}'])(
    'has it in "%s" just so',
    async (clause) => {
      const rig = await tenantOf('dismandSilenceComment');
      const dismandRuleText = `every 1\nwhen dismandSilenceDuration > 5\n${clause}`;
      await rig.set(owned('r'), { dismandRuleText, dismandRuleStatus: CREATE_AND_GO });
      await expectWords(rig);
    },
  );

  test('has it in a trigger’s label just so', async () => {
    const rig = await tenantOf('ifDescr');
    await rig.booleanAlarm('ifMtu.1', 5, { mteTriggerTargetTag: '', mteTriggerContextName: 'dev1' });
    await expectWords(rig);
  });
});
