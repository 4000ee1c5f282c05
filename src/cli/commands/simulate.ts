// Declares simulate. Its code is loaded only when it is run.
import type { Command } from 'commander';
import { configOption } from '../common/options.js';

export function addSimulateCommand(program: Command): void {
  program
    .command('simulate')
    .description('stand in for the claims systems, with made-up payments')
    .argument('[system...]', 'the systems to stand in for (default: all)')
    .addOption(configOption())
    .option('--once', 'answer the files that are waiting, and end')
    .option('--json', 'print one line of JSON for each file')
    .action(async (names, flags) => (await import('../actions/simulate.js')).runSimulate(names, flags));
}
