// Feeds one parser random inputs. run.mjs starts it under a memory cap and a time limit:
// node fuzz.mjs --seed N PARSER COUNT

import dns from 'node:dns/promises';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AgentxReader, AgentxWriter, agentxSize } from '../../dist/src/agent/agentx/codec.js';
import { DEMO_ROWS } from '../../dist/src/cli/demo/scene.js';
import { parseConfig } from '../../dist/src/config/load.js';
import { decodeText } from '../../dist/src/config/text/text-file.js';
import { evaluateOnce } from '../../dist/src/mibs/expression/evaluate-once.js';
import { ExpressionError } from '../../dist/src/round/expression/errors.js';
import { builtInDefinitions } from '../../dist/src/smi/built-in.js';
import { readMibText } from '../../dist/src/smi/load.js';
import { Names } from '../../dist/src/smi/names.js';
import { parseRecording } from '../../dist/src/smi/recording.js';
import { bindingsOf } from '../../dist/src/snmp/sampling/sample.js';
import { keysFor } from '../../dist/src/snmp/usm/keys.js';
import { encodeV3, isAuthentic, isV3, parseV3, unseal } from '../../dist/src/snmp/usm/message.js';
import { Tag } from '../../dist/src/snmp/value.js';
import { ParseError } from '../../dist/src/snmp/wire/ber.js';
import { decodeMessage, encodeMessage } from '../../dist/src/snmp/wire/message.js';
import { PduType } from '../../dist/src/snmp/wire/pdu.js';
import { ConfigError } from '../../dist/src/tables/config-rows.js';
import { oidOf, range } from '../harness.mjs';
import { judgeOnSamples } from './rule-rounds.mjs';
import { ruleText } from './rule-texts.mjs';
import { OPERANDS, randomFor } from './seed.mjs';
import { CONFIGS, INVENTORIES, RECORDINGS } from './text-seeds.mjs';

// A mutated address is often a host name, and no resolver is to be asked for it.
dns.lookup = () => Promise.reject(new Error('no such name'));
syncBuiltinESMExports();

const SCRATCH = mkdtempSync(join(tmpdir(), 'dismand-fuzz-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true }));

const random = randomFor('inputs');
const pick = (items) => items[random(items.length)];

const ODD = [
  { oid: '\x01\x03', type: Tag.counter64, value: 2n ** 63n },
  { oid: '\x01\x03', type: Tag.ipAddress, value: 'abcd' },
];
const LISTS = [...DEMO_ROWS.map(({ bindings }) => bindings), ODD];
const secret = { kind: 'password', octets: 'fuzz-secret' };
const keys = keysFor({ name: 'u', auth: { protocol: 'SHA', secret }, priv: { protocol: 'AES', secret } }, 'engine');
const pduOf = (bindings, type = PduType.set) => ({ type, requestId: 7, errorStatus: 0, errorIndex: 0, bindings });

function textOf(bytes) {
  try {
    return decodeText(bytes).text;
  } catch (error) {
    throw error.message.startsWith('it is not text') ? new ConfigError([error.message]) : error;
  }
}

class DamagedMib extends Error {}
const OWN_MIB = readFileSync(new URL('../../mibs/DISMAND-MIB.txt', import.meta.url), 'latin1').split('\n\n');

class WrongRule extends Error {}
let rulesThatRaised = 0;
const NAMES = new Names();
/** A reader turns any error into a mistake of the text, so a fault of its own would hide there. */
const OWN_FAULT = /Cannot read|is not (a function|iterable)|Cannot convert|Maximum call|Invalid (array|string)/;

const readConfig = (text) =>
  parseConfig(text, join(SCRATCH, 'f')).catch((error) => {
    throw OWN_FAULT.test(error.message) ? new Error(error.message) : error;
  });

class SkippedLine extends Error {}
const ORG = oidOf('1.3');

const PARSERS = {
  mib: {
    refusal: DamagedMib,
    seeds: [
      ...OWN_MIB,
      'T ::= TEXTUAL-CONVENTION DISPLAY-HINT "1x:" SYNTAX OCTET STRING (SIZE (6)) U ::= [APPLICATION 1] IMPLICIT T',
      'a OBJECT IDENTIFIER ::= { iso org(3) 6 } -- c -- t TRAP-TYPE ENTERPRISE a VARIABLES { a, M.b } ::= 1',
      'r OBJECT-TYPE SYNTAX R INDEX { IMPLIED c } ::= { iso 3 } c OBJECT-TYPE SYNTAX BITS { x(0) } ::= { r 1 }',
    ].map((text) => Buffer.from(`M DEFINITIONS ::= BEGIN\n${text}\nEND`)),
    parse(bytes) {
      if (readMibText(bytes.toString('latin1'), 'f', builtInDefinitions().slice(0, 50)).damaged.length > 0)
        throw new DamagedMib();
    },
  },
  ber: {
    refusal: ParseError,
    seeds: LISTS.flatMap((bindings) => [
      encodeMessage({ version: '2c', community: 'c', pdu: pduOf(bindings) }),
      encodeMessage({
        version: '1',
        community: 'c',
        pdu: pduOf([{ value: 5 }, { value: '\x01\x03\x06' }, ...bindings], PduType.trapV1),
      }),
      ...[1, 3].map((level) =>
        encodeV3(
          { id: 1, level, engine: { id: 'engine', boots: 1, time: 1 }, userName: 'u' },
          { contextEngineId: '', contextName: '', pdu: pduOf(bindings) },
          keys,
        ),
      ),
    ]),
    parse(bytes) {
      if (!isV3(bytes)) return encodeMessage(decodeMessage(bytes));
      const sealed = parseV3(bytes);
      return [isAuthentic(sealed, keys), unseal(sealed, keys)];
    },
  },
  agentx: {
    refusal: ParseError,
    seeds: [true, false].flatMap((bigEndian) => {
      const writer = (type) => new AgentxWriter({ type, bigEndian, sessionId: 1, transactionId: 1, packetId: 1 });
      return LISTS.flatMap((bindings) => [
        writer(8).bindings(bindings).finish(),
        writer(6).oid(bindings[0].oid).oid('').finish(),
      ]);
    }),
    parse(bytes) {
      agentxSize(bytes);
      const reader = new AgentxReader(bytes);
      if (reader.hasContext) reader.octets();
      return reader.header.type === 8 ? reader.bindings() : reader.ranges();
    },
  },
  expression: {
    refusal: ExpressionError,
    seeds: [
      '($1-5)*100/$1%7',
      '~0xffUL<<3|!1&&2>=07',
      'arraySection($2+"a\\x41",1,3)',
      "sum($1)+average('a')",
      'oidEnds(1.3.6+.1,6.1)',
      '$2>>9&0x0102',
      'exists($2)^counter64(-1)',
    ].map((text) => Buffer.from(text)),
    parse: (bytes) =>
      evaluateOnce(bytes.toString('latin1'), [
        { type: Tag.counter32, value: 9 },
        { type: Tag.octetString, value: 'text' },
      ]),
  },
  rule: {
    refusal: WrongRule,
    // Hardly any mutated rule compiles, so only one input in five is mutated, for the reader's sake.
    generate(seeds) {
      const written = Buffer.from(ruleText(random));
      return random(5) > 0 ? written : mutated(pick([written, pick(seeds)]), seeds);
    },
    summary: () => `compiled and judged, of which ${rulesThatRaised} raised an alarm`,
    seeds: [
      'value rate(ifHCInOctets) * 8 / (ifHighSpeed * 1M)\nwhen value > 0.8\nuntil value-1 < 6e-1',
      'where ifAlias =~ "(?i)^up(link){1,3}\\d"\r\nwhen not ifOperStatus in (up, dormant(5))',
      'when avg(hrProcessorLoad) > first(number(target.max), 80)\nfor 5m\nsettle 2\nevery 1h30m',
      'when IF-MIB::ifMtu.1 % 2 != −1 or changed(sysName)\nsay {{{sysName}}} is {pow(value, 2)}',
      'when hrStorageType == hrStorageFixedDisk && .1.3.6.1.4.1.9.0 == 192.0.2.1 # why\nlabel “a”',
      'when nsExtendResult."a" > 0\nseverity minor\nstartup no\nremind 1d\nevent e\nclear "c"',
    ].map((text) => Buffer.from(text)),
    parse(bytes) {
      const { mistakes, raised } = judgeOnSamples(bytes.toString(), NAMES, random);
      if (raised > 0) rulesThatRaised++;
      if (!mistakes) return;
      const fault = mistakes.find(({ message }) => OWN_FAULT.test(message));
      throw fault || mistakes.length === 0 ? new Error(fault?.message ?? 'refused without a reason') : new WrongRule();
    },
  },
  config: {
    refusal: ConfigError,
    seeds: CONFIGS.map((text) => Buffer.from(text)),
    areSeedsValid: true,
    parse: (bytes) => readConfig(textOf(bytes)),
  },
  inventory: {
    refusal: ConfigError,
    seeds: INVENTORIES.map((text) => Buffer.from(text)),
    areSeedsValid: true,
    parse(bytes) {
      writeFileSync(join(SCRATCH, 'devices.csv'), bytes);
      return readConfig('credentials usual -c public\ninventory -C usual -T net devices.csv');
    },
  },
  recording: {
    refusal: SkippedLine,
    seeds: RECORDINGS.map((text) => Buffer.from(text)),
    areSeedsValid: true,
    parse(bytes) {
      const { bindings: packed, firstSkipped } = parseRecording(bytes.toString().split(/\r?\n/), NAMES);
      const bindings = bindingsOf(ORG, packed.read([{ oid: ORG, wildcard: true }])[0]);
      if (bindings.some(({ oid }, at) => at > 0 && oid <= bindings[at - 1].oid)) throw new Error('out of order');
      // What was read is served, so it must survive the wire.
      decodeMessage(encodeMessage({ version: '2c', community: 'c', pdu: pduOf(bindings, PduType.response) }));
      if (firstSkipped) throw new (OWN_FAULT.test(firstSkipped.why) ? Error : SkippedLine)(firstSkipped.why);
    },
  },
};

function mutate(seed, seeds) {
  const at = random(seed.length);
  const splice = (remove, insert) =>
    Buffer.concat([seed.subarray(0, at), Buffer.from(insert), seed.subarray(at + remove)]);
  const other = pick(seeds);
  const piece = other.subarray(random(other.length)).subarray(0, random(12) + 1);
  return pick([
    () => splice(1, [random(256)]),
    () => splice(1, [pick([0, 0x7f, 0x80, 0x84, 0xff, ...other])]),
    () => splice(random(8), []),
    () => splice(random(3), piece),
    () => splice(0, Buffer.concat(Array(random(100) === 0 ? random(600) : 2).fill(piece))),
  ])();
}

const mutated = (seed, seeds) => range(random(3) + 1).reduce((bytes) => mutate(bytes, seeds), seed);

const [name, count] = OPERANDS;
const { seeds, parse, refusal, areSeedsValid, generate, summary } = PARSERS[name];
// From a seed that is refused, few mutations would get past its mistake.
if (areSeedsValid) for (const seed of seeds) await parse(seed);
let [refused, slowest] = [0, 0];
for (let turn = 0; turn < Number(count); turn++) {
  const input = generate?.(seeds) ?? mutated(pick(seeds), seeds);
  const start = process.cpuUsage();
  try {
    await parse(input);
  } catch (error) {
    if (!(error instanceof refusal))
      throw new Error(`input ${turn}: ${JSON.stringify(input.toString('latin1'))}`, { cause: error });
    refused++;
  }
  slowest = Math.max(slowest, process.cpuUsage(start).user / 1000);
}
console.log(`${refused} refused, the rest ${summary?.() ?? 'read'}; the slowest took ${slowest.toFixed(0)} ms of CPU`);
