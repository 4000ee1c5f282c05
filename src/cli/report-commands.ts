// Declares the reports. Their code is loaded only when one is run.
import type { Command } from 'commander';

export function addReportCommands(program: Command): void {
  const group = program.command('report').description("write one of CMS's reports as CSV");
  const report = (name: string, description: string): Command =>
    group
      .command(name)
      .description(description)
      .option('--config <file>', 'the configuration', 'claimgate.yaml')
      .option('--out <file>', 'write here, not to standard output');

  report('edit-status', 'every edit, and whether it is on (CR 5927)');
}
