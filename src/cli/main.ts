#!/usr/bin/env node
// The entry as `tsc` alone leaves it. A full build puts quick-main.ts in its place, so no stale bundle is ever run.
import { runProgram } from './program.js';

await runProgram();
