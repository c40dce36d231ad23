import { createRequire } from 'node:module';

// This file runs from dist/src/ when built, and from src/ under the tests.
const manifest = import.meta.url.endsWith('.ts') ? '../package.json' : '../../package.json';

export const VERSION: string = createRequire(import.meta.url)(manifest).version;
