// Simulated switches, one UDP port each, whose replies fit one Ethernet frame. Started by Stage.fleet.

import { openUsm } from '../dist/src/agent/security/usm.js';
import { newStatistics } from '../dist/src/agent/statistics.js';
import { isV3 } from '../dist/src/snmp/usm/message.js';
import { Tag } from '../dist/src/snmp/value.js';
import { decodeMessage, encodeMessage } from '../dist/src/snmp/wire/message.js';
import { PduType } from '../dist/src/snmp/wire/pdu.js';
import { boundSocket, isDead, oidOf, range } from './harness.mjs';
import { FAULTS, switchObjects } from './switch.mjs';

const { devices: count, ports = 48, deadEvery = 0, delayMs = 0, usedEvery, roundGapMs } = JSON.parse(process.argv[2]);
/** An MTU of 1,500, less the headers of IPv4 and UDP. */
const FRAME = 1472;
/** No binding of these tables is shorter, so a frame holds no more than this many. */
const MOST_BINDINGS = Math.floor(FRAME / 17);
const TOO_BIG = 1;
const secret = { kind: 'password', octets: 'bench-secret' };
const USER = { name: 'bench', auth: { protocol: 'SHA-256', secret }, priv: { protocol: 'AES', secret } };

const OBJECTS = switchObjects(ports, usedEvery);
const POSITIONS = new Map(OBJECTS.map(({ oid }, at) => [oid, at]));
/** A device counts a round when it sends this. No walk of another watched column runs over into it. */
const ROUND_END = oidOf(`ifHCInOctets.${ports}`);
const counts = { requests: 0, values: 0 };
const statistics = newStatistics();
const followers = new Map();
const clock = () => Math.floor(performance.now());

function following(name) {
  if (POSITIONS.has(name)) return POSITIONS.get(name) + 1;
  if (!followers.has(name)) {
    const position = OBJECTS.findIndex(({ oid }) => oid > name);
    followers.set(name, position < 0 ? OBJECTS.length : position);
  }
  return followers.get(name);
}

function lookUp({ type, errorStatus, errorIndex, bindings }, faults) {
  const now = clock();
  const at = (position, asked) => {
    const object = OBJECTS[position];
    if (!object) return { oid: asked, type: type === PduType.get ? Tag.noSuchInstance : Tag.endOfMibView, value: null };
    const value = object.read(object.port, now);
    return { oid: object.oid, type: object.type, value: faults.get(position)?.(value, now) ?? value };
  };
  const starts = bindings.map(({ oid }) => (type === PduType.get ? POSITIONS.get(oid) : following(oid)));
  const [singles, repetitions] =
    type === PduType.getBulk ? [Math.min(errorStatus, bindings.length), errorIndex] : [bindings.length, 0];
  const found = range(singles).map((i) => at(starts[i], bindings[i].oid));
  for (let step = 0; step < Math.min(repetitions, MOST_BINDINGS) && found.length < MOST_BINDINGS; step++)
    for (let i = singles; i < starts.length; i++) found.push(at(starts[i] + step, bindings[i].oid));
  return found;
}

/** Where rules choose what they read, no object marks a round. So with `roundGapMs`, a request after that much silence does. */
function record(device, found) {
  const now = clock();
  const isRound = roundGapMs ? now - device.askedAt > roundGapMs : found.some(({ oid }) => oid === ROUND_END);
  if (isRound) device.rounds.push(now);
  device.askedAt = now;
  counts.requests++;
  counts.values += found.length;
}

/** RFC 3416 §4.2: a GetBulk's reply loses its tail, and any other becomes tooBig. */
function answer(device, request, encode) {
  const response = (bindings, errorStatus = 0) =>
    encode({ type: PduType.response, requestId: request.requestId, errorStatus, errorIndex: 0, bindings });
  const found = lookUp(request, device.faults);
  let bytes = response(found);
  if (bytes.length > FRAME && request.type !== PduType.getBulk) return response([], TOO_BIG);
  while (bytes.length > FRAME) {
    found.length = Math.floor((found.length * FRAME) / bytes.length);
    bytes = response(found);
  }
  record(device, found);
  return bytes;
}

function reply(device, bytes) {
  if (isV3(bytes)) {
    const engine = { id: device.engineId, boots: 1, time: Math.floor(clock() / 1000) };
    const opened = openUsm(bytes, engine, () => USER, statistics);
    return opened.pdu ? answer(device, opened.pdu, opened.seal) : opened.report;
  }
  const message = decodeMessage(bytes);
  return answer(device, message.pdu, (pdu) => encodeMessage({ ...message, pdu }));
}

const devices = [];
for (const number of range(count)) {
  const socket = await boundSocket();
  const device = {
    socket,
    engineId: `\x80\0\x7e\xd9\x04device-${number}`,
    faults: new Map(),
    rounds: [],
    askedAt: -Infinity,
  };
  devices.push(device);
  if (isDead(number, deadEvery)) continue;
  socket.on('message', (bytes, { port, address }) => {
    const datagram = reply(device, bytes);
    if (delayMs > 0) setTimeout(() => socket.send(datagram, port, address), delayMs);
    else socket.send(datagram, port, address);
  });
}

// `plant` holds { device, fault, port }. The answer is the time, the counts so far, and when each device ended a round since the last message.
process.on('message', ({ plant = [] }) => {
  const now = clock();
  for (const { device, fault, port } of plant) {
    const [column, spoil] = FAULTS[fault];
    devices[device].faults.set(POSITIONS.get(oidOf(`${column}.${port}`)), (value, ms) => spoil(value, ms - now));
  }
  process.send({ now, ...counts, rounds: devices.map(({ rounds }) => rounds.splice(0)) });
});
process.on('disconnect', () => process.exit());
process.send(devices.map(({ socket }) => socket.address().port));
