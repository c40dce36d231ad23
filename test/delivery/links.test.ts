import { expect, test } from 'vitest';
import { pageUrl } from '../../src/config/http-address.js';
import { testAlarm } from '../../src/delivery/batched/channel.js';
import { chatText, MAX_CHAT_LENGTH } from '../../src/delivery/batched/chat.js';
import { composeMail } from '../../src/delivery/batched/mail-message.js';
import { httpSink } from '../support/http-sink.js';
import { Rig } from '../support/rig.js';

const PAGE = 'https://noc.example.net/my_page/';
const alarm = { ...testAlarm(0), url: `${PAGE}?alarm=a-1` };

test('httpUrl is tidied, and refused where it could give a secret away', () => {
  expect(['HTTP://Noc:80', 'https://noc/a|b&c'].map(pageUrl)).toEqual(['http://noc/', 'https://noc/a%7Cb%26c/']);
  for (const url of ['https://me:hush@noc/', 'https://noc/?token=hush'])
    expect(() => pageUrl(url)).toThrow(/^(?!.*hush).*no user/);
  for (const url of ['noc:8161', 'javascript:1', 'https://'])
    expect(() => pageUrl(url)).toThrow(/as a browser shows it/);
});

test('a webhook and Alertmanager get the link to the alarm', async () => {
  const { host, requests } = await httpSink();
  const sink = `http://${host}`;
  const lines = [`httpUrl ${PAGE}`, 'httpToken hush', `webhook ${sink}/hook`, `alertmanager ${sink}`];
  const rig = await Rig.with([{ 'ifMtu.1': 9000 }], [...lines, 'alarm big', 'on lab', 'when ifMtu > 2000']);
  await rig.seconds(3);
  const url = `${PAGE}?alarm=${rig.news[0].alarm.id}`;
  await expect
    .poll(() => Object.fromEntries(requests.map((one) => [one.url, one.json])))
    .toMatchObject({ '/hook': { alarms: [{ url }] }, '/api/v2/alerts': [{ generatorURL: url }] });
  rig.core.halt();
});

test('in chat our link is live and a device’s is not, in a storm too', () => {
  const text = chatText([{ ...alarm, text: '<https://other.example|open>' }]);
  expect(text.match(/<.*?>/g)).toEqual([`<${alarm.url}|open>`]);
  const storm = chatText(Array.from({ length: 500 }, (_, at) => ({ ...alarm, id: `${at}`, text: 'x'.repeat(300) })));
  expect(storm.length).toBeLessThanOrEqual(MAX_CHAT_LENGTH);
  expect(storm.split(' ').at(-1)).toBe(`<${PAGE}|open>`);
});

test('in mail the link has a line of its own', async () => {
  const mail = await composeMail({ from: 'a@example.net', to: ['b@example.net'] }, [alarm], new Map());
  expect(String(mail).replaceAll('=3D', '=')).toContain(`\r\n  ${alarm.url}\r\n`);
});
