// Declares inspect, export and query. Their code is loaded only when one is run.
import { Argument, type Command, Option } from 'commander';
import { layoutOption, outOption } from '../common/options.js';

export function addReadingCommands(program: Command): void {
  const load = () => import('../actions/reading.js');
  const withFiles = (command: Command): Command =>
    command
      .argument('<file...>', 'the inputs, whose kind is told from their content; - is standard input')
      .option('--config <file>', 'apply the layout overrides of a claimgate.yaml');

  withFiles(program.command('inspect'))
    .description('print a file with the names of its loops and fields')
    .addOption(layoutOption())
    .option('--json', 'print one line of JSON for each segment or record')
    .action(async (files, flags) => (await load()).runInspect(files, flags));

  const table = new Argument('<table>', 'what each row is').choices([
    'claims',
    'lines',
    'payments',
    'adjustments',
    'statuses',
    'records',
  ]);
  withFiles(program.command('export').addArgument(table))
    .description('write claims, payments and the like as JSON Lines or CSV')
    .addOption(layoutOption())
    .addOption(
      new Option('--format <format>', 'default: csv if --out ends in .csv, else jsonl').choices(['jsonl', 'csv']),
    )
    .addOption(outOption())
    .action(async (name, files, flags) => (await load()).runExport(name, files, flags));

  withFiles(program.command('query').argument('<query>', `such as CLM02 or 'NM109:NM101["85"]'`))
    .description("run node-x12's query language over each transaction set")
    .option('--json', 'print each value with its file, interchange and set')
    .action(async (query, files, flags) => (await load()).runQuery(query, files, flags));
}
