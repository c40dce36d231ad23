import type { JobKind, Result, Task } from '../contract.js';

/** Does the tasks of one kind. It sends nothing after `notAfter`, a time of `performance.now()`. */
export type Handler<K extends JobKind> = (task: Task<K>, notAfter: number) => Promise<Result<K>>;

export type Handlers = { readonly [K in JobKind]: Handler<K> };
