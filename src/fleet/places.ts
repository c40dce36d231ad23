import type { Octets } from '../snmp/value.js';
import type { TagColumn } from './tag-rights.js';
import type { Targets } from './targets/targets.js';

/** Where objects are read or written. */
export type Place = {
  /** Equal for equal places. */
  readonly key: string;
  /** Empty for the agent's own objects. */
  readonly target: Octets;
  /** As rows and notifications name it. */
  readonly context: Octets;
} & (
  | /** Reached on the target's credentials, by writers who may write the tag. */ {
      readonly byTag: true;
      readonly tagColumn: TagColumn;
    }
  | /** Reached within the writers' views. */ { readonly byTag: false }
);

export const taggedKey = (target: Octets, context: Octets): string => `${target}\uffff${context}`;

export const taggedPlace = (target: Octets, context: Octets, tagColumn: TagColumn): Place => ({
  key: taggedKey(target, context),
  target,
  context,
  byTag: true,
  tagColumn,
});

/** One of the agent's own contexts: the default one, or a target's. */
export const contextPlace = (context: Octets): Place => ({
  key: context,
  target: context,
  context,
  byTag: false,
});

export const LOCAL = contextPlace('');

/** The tag and context columns that triggers, SET actions and expressions have. */
export interface Selector {
  readonly tag: Octets;
  readonly tagColumn: TagColumn;
  readonly context: Octets;
  readonly contextWildcard: boolean;
  /** Whether a wildcard that matches the default context takes it in. */
  readonly withDefaultContext: boolean;
}

export function placesOf(targets: Targets, selector: Selector): Place[] {
  const { tag, context, contextWildcard, withDefaultContext } = selector;
  if (tag !== '') return [...targets.tagged(tag)].map((name) => taggedPlace(name, context, selector.tagColumn));
  if (!contextWildcard) return [contextPlace(context)];
  return [...(context === '' && withDefaultContext ? [LOCAL] : []), ...targets.contexts(context).map(contextPlace)];
}

/** The place that one target would be under this selector, and whether it is selected now. */
export function placeOfTarget(targets: Targets, selector: Selector, name: Octets): { place: Place; selected: boolean } {
  const { tag, context, contextWildcard } = selector;
  if (tag !== '')
    return { place: taggedPlace(name, context, selector.tagColumn), selected: targets.isTagged(tag, name) };
  const selected = contextWildcard ? name.startsWith(context) && targets.isContext(name) : name === context;
  return { place: contextPlace(name), selected };
}
