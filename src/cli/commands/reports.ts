// Declares the reports. Their code is loaded only when one is run.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { date } from '../common/arguments.js';
import { configOption, jsonOption, outOption } from '../common/options.js';

function quarter(text: string): string {
  if (!/^2\d{3}-?Q[1-4]$/i.test(text)) throw new InvalidArgumentError('Expected a quarter, such as 2026Q3.');
  return text.replace('-', '').toUpperCase();
}

function month(text: string): string {
  const [, year, number] = /^(20\d\d)[-/]?(0[1-9]|1[0-2])$/.exec(text) ?? [];
  if (!year) throw new InvalidArgumentError('Expected a month, such as 2026-01.');
  return `${year}-${number}`;
}

export function addReportCommands(program: Command): void {
  program
    .command('crossovers')
    .description('count crossover claims and charges, by COBA ID and outcome')
    .option('--since <date>', 'received on or after this day, such as 2026-01-15', date)
    .option('--until <date>', 'received on or before this day', date)
    .addOption(configOption())
    .addOption(jsonOption())
    .addOption(new Option('--csv', 'print CSV, for finance').conflicts('json'))
    .action(async (flags) => (await import('../actions/operator.js')).runCrossovers(flags));

  const group = program.command('report').description("write one of CMS's reports");
  const report = (name: string, description: string): Command =>
    group.command(name).description(description).addOption(configOption()).addOption(outOption());

  for (const [name, description] of [
    ['top-errors', 'the Top 10 Error Report (CR 7289)'],
    ['error-rate', 'the Submitter Error Rate Report (CR 7289)'],
    ['ert', 'the ERTH and ERTD error records, of 500 bytes (CR 7289)'],
  ] as const) {
    report(name, description)
      .option('--since <date>', 'received on or after this day, such as 2026-01-15', date)
      .option('--until <date>', 'received on or before this day', date)
      .option('--workload <number>', 'only this workload')
      .option('--test', 'test files, in place of production files')
      .action(async (flags) => (await import('../actions/error-reports.js')).runErrorReport(name, flags));
  }

  for (const [name, description] of [
    ['edit-status', 'every edit, and whether it is active (CR 5927)'],
    ['edit-changes', 'the edits that were switched in the quarter, or are off the standard (CR 5927)'],
  ] as const) {
    report(name, description)
      .option('--quarter <quarter>', 'such as 2026Q3 (default: this one)', quarter)
      .action(async (flags) => (await import('../actions/edits.js')).runEditReport(name, flags));
  }

  report('pimr', "a month's claims received, for PIMR (CR 2646)")
    .requiredOption('--month <month>', 'the month of receipt, such as 2026-01', month)
    .option('--workload <number>', 'only this workload')
    .addOption(new Option('--format <format>', 'how to write it').choices(['csv', 'fixed']).default('csv'))
    .action(async (flags) => (await import('../actions/pimr.js')).runPimr(flags));

  group
    .command('prepayment')
    .description('the prepayment review file (CR 8224), from CSV')
    .argument('<file>', 'a row for each service line, or what "export records" wrote')
    .addOption(outOption())
    .action(async (file, flags) => (await import('../actions/prepayment.js')).runPrepayment(file, flags));
}
