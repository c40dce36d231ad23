import { compareOids, fromArcs, MAX_ARC, type Oid, toArcs } from './oid.js';
import type { Octets } from './value.js';

/** A row of vacmViewTreeFamilyTable, or of snmpNotifyFilterTable. */
export interface Family {
  readonly subtree: Oid;
  readonly mask: Octets;
  readonly included: boolean;
}

interface Pattern extends Family {
  /** Undefined for an arc that the mask lets be anything. */
  readonly arcs: readonly (number | undefined)[];
  readonly isPlain: boolean;
}

function patternOf(family: Family): Pattern {
  const isFixed = (at: number): boolean =>
    at >> 3 >= family.mask.length || (family.mask.charCodeAt(at >> 3) & (0x80 >> (at & 7))) !== 0;
  const arcs = toArcs(family.subtree).map((value, at) => (isFixed(at) ? value : undefined));
  return { ...family, arcs, isPlain: !arcs.includes(undefined) };
}

/** The least OID above `name` that the pattern matches, for a name that it does not. */
function nextMatch({ arcs }: Pattern, name: readonly number[]): Oid | undefined {
  const completed = (head: readonly number[]): Oid =>
    fromArcs([...head, ...arcs.slice(head.length).map((value) => value ?? 0)]);
  const at = arcs.findIndex((value, i) => i >= name.length || (value !== undefined && value !== name[i]));
  if (at >= name.length || (name[at] as number) < (arcs[at] as number)) return completed(name.slice(0, at));
  const free = arcs.findLastIndex((value, i) => i < at && value === undefined && name[i] !== MAX_ARC);
  return free < 0 ? undefined : completed([...name.slice(0, free), (name[free] as number) + 1]);
}

/** The least OID above everything that starts with `head`. */
function following(head: readonly number[]): Oid | undefined {
  const at = head.findLastIndex((value) => value < MAX_ARC);
  return at < 0 ? undefined : fromArcs([...head.slice(0, at), (head[at] as number) + 1]);
}

/** Subtree families with masks (RFC 3415 §2.4). The longest that matches decides, and of those the greatest. */
export class FamilyView {
  readonly families: readonly (readonly Family[])[];
  readonly #patterns: readonly Pattern[];
  readonly #hasMasks: boolean;

  constructor(families: readonly Family[]) {
    this.families = [families];
    this.#patterns = families
      .map(patternOf)
      .sort((a, b) => b.arcs.length - a.arcs.length || compareOids(b.subtree, a.subtree));
    this.#hasMasks = this.#patterns.some(({ isPlain }) => !isPlain);
  }

  /** Undefined where no family matches. */
  includes(name: Oid): boolean | undefined {
    return this.#patterns[this.#deciding(name)]?.included;
  }

  contains(name: Oid): boolean {
    return this.includes(name) === true;
  }

  skip(name: Oid): Oid | undefined {
    const arcs = toArcs(name);
    const at = this.#deciding(name);
    const excluding = this.#patterns[at];
    const stronger = excluding ? this.#patterns.slice(0, at) : this.#patterns;
    const candidates = stronger.filter(({ included }) => included).map((pattern) => nextMatch(pattern, arcs));
    if (excluding) candidates.push(following(arcs.slice(0, excluding.arcs.length)));
    return candidates.filter((one) => one !== undefined).sort(compareOids)[0];
  }

  #deciding(name: Oid): number {
    const given = this.#hasMasks ? toArcs(name) : [];
    return this.#patterns.findIndex(({ isPlain, subtree, arcs }) =>
      isPlain
        ? name.startsWith(subtree)
        : given.length >= arcs.length && arcs.every((value, at) => value === undefined || value === given[at]),
    );
  }
}
