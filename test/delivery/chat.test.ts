import { expect, test } from 'vitest';
import { testAlarm } from '../../src/delivery/batched/channel.js';
import { chatText } from '../../src/delivery/batched/chat.js';

const alarm = (fields) => ({ ...testAlarm(0), rule: 'port down', target: 'sw5', severity: 'major', ...fields });
const many = (count, fields) => Array.from({ length: count }, (_, at) => alarm({ id: `${at}`, ...fields(at) }));

test('a few alarms get a line each, and ordinary text is left alone', () => {
  const text = 'to core_1 (192.0.2.1, 2001:db8::1) is 95.5% full';
  const end = { state: 'recovered', at: new Date(300_000).toISOString() };
  expect(chatText([alarm({ label: 'Gi0/1', text }), alarm({ label: 'Gi0/2', ...end })])).toBe(
    `MAJOR port down on sw5 Gi0/1: ${text}\nRECOVERED port down on sw5 Gi0/2, after 5 min`,
  );
});

test.each([
  ['<!channel> <@U1> <http://a.example|b>', /[<>]/],
  ['@all @here @\u200dchannel @ałł', /@\p{L}/u],
  ['*a* _b_ __c__ ~d~ `e` ~town-square | x |', /[*_~`|]/],
  ['[a](b) ![c](d) [e][f]', /\][([]/],
  ['https://a.example www.b.example c.com mailto:dd', /:\/\/|\.[a-z]{2}|:d\w/],
  ['#general :smile: :+1:', /#\w|:[\w+]+:/],
  ['&#64;all &commat;here', /&(amp;)?(#\d+|commat);/],
  ['a\n# b\r\n> c\u2028d\u0085e\u202ef\ud800', /[\n\r\u2028\u0085\u202e\ud800]/],
])('%j is inert in every field', (said, live) => {
  for (const field of ['rule', 'target', 'label', 'text'])
    expect(chatText([alarm({ [field]: said })])).not.toMatch(live);
});

test('a storm becomes counts, and the worst lines', () => {
  const lines = chatText(
    many(10_000, (at) => ({ target: `sw${at % 200}`, label: `p${at}`, severity: at === 9000 ? 'critical' : 'major' })),
  ).split('\n');
  expect(lines.slice(0, 4)).toEqual([
    'Alarms: 10,000 raised (port down on 200 devices)',
    'By severity: critical (1), major (9,999)',
    'By rule: port down (10,000)',
    'By device: sw0 (50), sw1 (50), sw2 (50), sw3 (50), sw4 (50) and 195 more',
  ]);
  expect([lines[4], lines.at(-1)]).toEqual([
    expect.stringMatching(/^CRITICAL.* p9000/),
    expect.stringMatching(/9,980 more/),
  ]);
});

test.each([1, 2, 20, 21, 500])('%i alarms of text that grows when it is escaped still fit', (count) => {
  const long = (at) => `${at}${'&'.repeat(1000)}`;
  const text = chatText(many(count, (at) => ({ rule: long(at), target: long(at), label: long(at), text: long(at) })));
  expect(text.length).toBeLessThan(4000);
  expect(text).toMatch(/^(MAJOR|Alarms)/);
});
