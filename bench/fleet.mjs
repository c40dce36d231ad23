// Simulated switches, one UDP port each, with running counters in ifXTable. Started by Stage.fleet.

import { openUsm } from '../dist/src/agent/security/usm.js';
import { newStatistics } from '../dist/src/agent/statistics.js';
import { decodeMessage, encodeMessage } from '../dist/src/snmp/message.js';
import { child, oid, SYS_UP_TIME_INSTANCE } from '../dist/src/snmp/oid.js';
import { PduType } from '../dist/src/snmp/pdu.js';
import { isV3 } from '../dist/src/snmp/usm/message.js';
import { Tag } from '../dist/src/snmp/value.js';
import { boundSocket, range } from './harness.mjs';

const {
  devices: count,
  ports: rows = 48,
  deadEvery = 0,
  mostBindings = Number.POSITIVE_INFINITY,
} = JSON.parse(process.argv[2]);
const [FIRST_COLUMN, LAST_WATCHED, COLUMNS] = [6, 11, 8];
const secret = { kind: 'password', octets: 'bench-secret' };
const USER = { name: 'bench', auth: { protocol: 'SHA-256', secret }, priv: { protocol: 'AES', secret } };

const entry = oid('1.3.6.1.2.1.31.1.1.1');
const NAMES = [
  SYS_UP_TIME_INSTANCE,
  ...range(COLUMNS * rows).map((at) => child(entry, FIRST_COLUMN + Math.floor(at / rows), (at % rows) + 1)),
];
const POSITIONS = new Map(NAMES.map((name, at) => [name, at]));
const LAST = POSITIONS.get(child(entry, LAST_WATCHED, rows));
const statistics = newStatistics();
const followers = new Map();
let walks = 0;

function following(name) {
  if (!followers.has(name))
    followers.set(
      name,
      NAMES.findIndex((other) => other > name),
    );
  return followers.get(name) < 0 ? NAMES.length : followers.get(name);
}

function answer({ type, requestId, errorStatus, errorIndex, bindings }, jumps) {
  const now = Math.floor(performance.now());
  const at = (position, asked) => {
    if (!(position < NAMES.length))
      return { oid: asked, type: type === PduType.get ? Tag.noSuchInstance : Tag.endOfMibView, value: null };
    if (position === 0) return { oid: NAMES[0], type: Tag.timeTicks, value: 1e8 + Math.floor(now / 10) };
    if (position === LAST) walks++;
    return {
      oid: NAMES[position],
      type: Tag.counter64,
      value: 7e12 + position * 1e9 + now * 1000 + (jumps.get(position) ?? 0),
    };
  };
  const starts = bindings.map(({ oid: name }) => (type === PduType.get ? POSITIONS.get(name) : following(name)));
  const [singles, repetitions] = type === PduType.getBulk ? [errorStatus, errorIndex] : [bindings.length, 0];
  const found = range(singles).map((i) => at(starts[i], bindings[i].oid));
  for (let round = 0; round < repetitions && found.length < mostBindings; round++)
    for (let i = singles; i < starts.length; i++) found.push(at(starts[i] + round, bindings[i].oid));
  return { type: PduType.response, requestId, errorStatus: 0, errorIndex: 0, bindings: found };
}

const devices = [];
for (const number of range(count)) {
  const socket = await boundSocket();
  const jumps = new Map();
  const id = `\x80\0\x7e\xd9\x04device-${number}`;
  devices.push({ socket, jumps });
  if (deadEvery && number % deadEvery === deadEvery - 1) continue;
  socket.on('message', (bytes, { port, address }) => {
    if (isV3(bytes)) {
      const opened = openUsm(
        bytes,
        { id, boots: 1, time: Math.floor(performance.now() / 1000) },
        () => USER,
        statistics,
      );
      socket.send(opened.pdu ? opened.seal(answer(opened.pdu, jumps)) : opened.report, port, address);
      return;
    }
    const message = decodeMessage(bytes);
    socket.send(encodeMessage({ ...message, pdu: answer(message.pdu, jumps) }), port, address);
  });
}

// Each [device, column, port] in `plant` gets a jump in its counter. The answer is the walks so far.
process.on('message', ({ plant = [] }) => {
  for (const [device, column, row] of plant) devices[device].jumps.set(POSITIONS.get(child(entry, column, row)), 1e11);
  process.send(walks);
});
process.on('disconnect', () => process.exit());
process.send(devices.map(({ socket }) => socket.address().port));
