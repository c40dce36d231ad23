import type { Engine } from '../../agent/engine.js';
import type { ErrorReport } from '../../round/expression/errors.js';
import type { Services } from '../services.js';
import type { Catalog } from './catalog.js';
import type { Definition } from './definition.js';
import type { Passes } from './passes.js';
import type { Resources } from './resources.js';

/** What a running expression is built on. */
export interface Parts {
  readonly engine: Engine;
  readonly services: Services;
  readonly catalog: Catalog;
  readonly passes: Passes;
  readonly resources: Resources;
  /** Counts errors, and puts the last into expErrorTable. */
  report(definition: Definition, last: ErrorReport, count?: number): void;
}
