import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { addAccountCommands } from './commands/accounts.js';
import { addCodesCommands } from './commands/codes.js';
import { addEditCommands } from './commands/edits.js';
import { addFileCommands } from './commands/files.js';
import { addGatewayCommands } from './commands/gateway.js';
import { addOperatorCommands } from './commands/operator.js';
import { addProviderCommands } from './commands/providers.js';
import { addReadingCommands } from './commands/reading.js';
import { addReportCommands } from './commands/reports.js';
import { addSimulateCommand } from './commands/simulate.js';
import { addVerifyCommand } from './commands/verify.js';
import { describeFailure, EXIT_FAILURE } from './common/exit.js';
import { arrangeHelp } from './help.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')) as {
  version: string;
};

/** Each command loads its own code, so that none pays for the others at start. */
export function createProgram(): Command {
  const program = new Command('claimgate')
    .description('Translate X12 and NCPDP claims to balanced CMS flat files, and back.')
    .version(version)
    .showHelpAfterError('(add --help for usage)')
    .exitOverride();
  addFileCommands(program);
  addReadingCommands(program);
  addGatewayCommands(program);
  addOperatorCommands(program);
  addVerifyCommand(program);
  addAccountCommands(program);
  addCodesCommands(program);
  addProviderCommands(program);
  addEditCommands(program);
  addReportCommands(program);
  addSimulateCommand(program);
  arrangeHelp(program);
  return program;
}

// A reader that has seen enough, such as `head`, must not stop a translation halfway.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`claimgate: ${describeFailure(error)}\n`);
  process.exit(EXIT_FAILURE);
});

export async function runProgram(args = process.argv.slice(2)): Promise<void> {
  try {
    await createProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) process.stderr.write(`claimgate: ${describeFailure(error)}\n`);
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT_FAILURE;
  }
}
