// From a device's cells to the numbers and texts that a rule calculates with.

import type { Syntax } from '../../smi/definition.js';
import { contentOf, isAddress, octetsText } from '../../smi/values.js';
import { octetsToIp } from '../../snmp/address.js';
import { dotted, type Oid } from '../../snmp/oid.js';
import { NONE, PENDING } from '../../snmp/sampling/cells.js';
import { type Reading, UNASKED } from '../../snmp/sampling/sample.js';
import { type Content, comparable } from '../../snmp/text.js';
import { type Datum, opaqueNumber, Tag } from '../../snmp/value.js';
import type { Joined } from '../join.js';
import type { ObjectFormula } from './program.js';
import type { Scope } from './scope.js';
import { numbersOf, type Vector } from './vectors.js';

/** BITS, MAC and internet addresses compare as they are shown. */
const isShown = (syntax: Syntax | undefined): boolean =>
  syntax?.type === 'bits' || syntax?.hint === '1x:' || isAddress(syntax);

function plainOf(
  type: Tag,
  value: Datum,
  content: Content | Syntax,
  charset: string | undefined,
): number | string | undefined {
  if (typeof value !== 'string') return value === null ? undefined : Number(value);
  if (type === Tag.octetString)
    return typeof content === 'object' ? octetsText(value, content, charset) : comparable(value, content, charset);
  if (type === Tag.opaque) return [opaqueNumber(value)].find(Number.isFinite);
  return type === Tag.objectId ? dotted(value as Oid) : octetsToIp(value);
}

const isComplete = (reading: Reading): boolean => reading.complete && reading !== UNASKED;

export function valuesOf(scope: Scope, object: ObjectFormula, joined: Joined, count: number): Vector {
  const reading = scope.reading(object);
  const isWhole = isComplete(reading);
  const numbers = numbersOf(count);
  const syntax = scope.syntaxOf(object);
  const content = reading.cells.others && (isShown(syntax) ? syntax : contentOf(syntax));
  let texts: Vector['texts'];
  let pending: Vector['pending'];
  for (let row = 0; row < count; row++) {
    const type = joined.type(row);
    if (type === NONE && isWhole) continue;
    if (type === NONE || type === PENDING) {
      pending ??= new Uint8Array(count);
      pending[row] = 1;
      continue;
    }
    const datum = joined.value(row);
    const value = typeof datum === 'number' ? datum : plainOf(type, datum, content, scope.circumstances.facts?.charset);
    if (typeof value === 'number') numbers[row] = value;
    else {
      texts ??= new Array<string | undefined>(count).fill(undefined);
      texts[row] = value;
    }
  }
  return { numbers, texts, pending };
}
