// Declares `verify`. Its code is loaded only when it is run.
import type { Command } from 'commander';
import { configOption, jsonOption } from '../common/options.js';

export function addVerifyCommand(program: Command): void {
  program
    .command('verify')
    .description('recount the archive, and compare it with the ledger')
    .addOption(configOption())
    .addOption(jsonOption())
    .action(async (flags) => (await import('../actions/verify.js')).runVerify(flags));
}
