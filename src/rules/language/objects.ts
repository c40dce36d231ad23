// What a name or a dotted number stands for: a label, a constant, or an object to sample.

import { isIPv4 } from 'node:net';
import { type BaseType, type Definition, isScalar, type Syntax } from '../../smi/definition.js';
import { indexWords } from '../../smi/indexes.js';
import type { Named, Names } from '../../smi/names.js';
import { nearest, quoted } from '../../smi/spelling.js';
import { arc, child, dotted, type Oid } from '../../snmp/oid.js';
import { constant, type Kind, leaf, type Term } from './term.js';

const KINDS: Partial<Record<BaseType, Kind>> = {
  octetString: 'text',
  bits: 'text',
  objectId: 'oid',
  ipAddress: 'address',
};

export function typeOf(syntax: Syntax | undefined): Pick<Term, 'kind' | 'labels'> {
  const kind = syntax ? (KINDS[syntax.type] ?? 'number') : 'unknown';
  return { kind, labels: kind === 'number' ? syntax?.labels : undefined };
}

/** Whether the word names a scalar or a column. It is quick, also for a word that does not. */
export const namesObject = (word: string, names: Names): boolean =>
  names.get(/^(?:[\w-]+::)?([\w-]*)/.exec(word)?.[1] ?? '')?.syntax !== undefined;

export function labelled(word: string, beside: Term | undefined): Term | undefined {
  const labels = beside?.labels ?? {};
  return Object.hasOwn(labels, word) ? constant(labels[word] as number, 'number', word) : undefined;
}

export function unknownLabel(word: string, { labels = {}, word: object }: Term): Error {
  const all = Object.keys(labels);
  const guess = nearest(word, all);
  const advice = guess ? `did you mean ${guess}?` : `it has ${all.slice(0, 10).join(', ')}${all[10] ? ', …' : ''}`;
  return new Error(`unknown label ${quoted(word)} for ${quoted(object)}; ${advice}`);
}

function notAnObject(word: string, { oid, index }: Definition, names: Names): Error {
  const entry = index ? oid : child(oid, 1);
  const isTable = names.holding(entry)?.index?.length && !names.holding(entry)?.syntax;
  if (!isTable) return new Error(`${quoted(word)} has no value: it can only be compared with an OID-valued object`);
  const column = names.columnsOf(entry).find(({ name, index }) => !index?.some((one) => one.name === name));
  return new Error(`${quoted(word)} is a table; name one of its columns${column ? `, such as ${column.name}` : ''}`);
}

function sampled(oid: Oid, wildcard: boolean, kind: Kind, word: string): Term {
  return {
    ...leaf({ op: 'object', oid, wildcard }, kind, word),
    varies: wildcard ? 'byInstance' : 'bySample',
  };
}

function objectOf(word: string, { oid, definition, instance }: Named, names: Names): Term {
  if (!definition?.syntax) {
    if (definition && instance === '') throw notAnObject(word, definition, names);
    return sampled(oid, !dotted(oid).endsWith('.0'), 'unknown', word);
  }
  const { name, syntax, index = [] } = definition;
  const { kind, labels } = typeOf(syntax);
  if (definition.inaccessible) {
    if (instance === '' && index.length > 0)
      return { ...leaf({ op: 'index', name }, kind, word), labels, varies: 'byInstance' };
    throw new Error(
      `${quoted(word)} is not-accessible: it is only an index, so no device gives it; name another column`,
    );
  }
  if (isScalar(definition)) {
    if (instance !== '' && instance !== arc(0))
      throw new Error(`${quoted(word)}: ${name} has only the instance 0; write ${name}`);
    return { ...sampled(child(definition.oid, 0), false, kind, word), labels };
  }
  // The first parts of a longer index leave a column of the rest.
  const rest = index.slice(indexWords(index, instance).length).map((one) => one.name);
  const wildcard = instance === '' || (rest.length > 0 && index.every((one) => one.syntax));
  return {
    ...sampled(oid, wildcard, kind, word),
    labels,
    columns: wildcard && rest[0] ? [{ name, index: rest }] : [],
  };
}

function resolved(word: string, beside: Term | undefined, names: Names, others: readonly string[]): Named {
  try {
    return names.resolve(word, { others });
  } catch (error) {
    if (!/^[a-z][\w-]*$/i.test(word) || !(error as Error).message.startsWith('unknown')) throw error;
    const isGuessed = (error as Error).message.endsWith('?');
    if (beside?.labels && (nearest(word, Object.keys(beside.labels)) || !isGuessed)) throw unknownLabel(word, beside);
    if (beside?.kind === 'text') throw new Error(`${(error as Error).message} (text is written in quotes)`);
    if (beside?.kind === 'unknown' && !isGuessed)
      throw new Error(`unknown name ${quoted(word)}; write a label as its number, or load the MIB with mibfile`);
    throw error;
  }
}

/** `beside` is what the word is compared with, and `others` are the names that no MIB gives. */
export function termOfName(word: string, beside: Term | undefined, names: Names, others: readonly string[]): Term {
  const kind = beside?.kind;
  if (isIPv4(word) && kind !== 'oid') return constant(word, 'address', word);
  if (kind === 'address' && /^[\d.]+$/.test(word) && word.split('.').length <= 5)
    throw new Error(`${quoted(word)} is not an IP address`);
  const named = resolved(word, beside, names, others);
  const { definition, instance } = named;
  const isNode = definition !== undefined && !definition.syntax && instance === '';
  if (kind === 'oid' ? definition?.syntax?.type !== 'objectId' : (kind === 'unknown' || kind === 'absent') && isNode)
    return constant(dotted(named.oid), 'oid', word);
  if (isNode && beside?.labels) throw unknownLabel(word, beside);
  return objectOf(word, named, names);
}
