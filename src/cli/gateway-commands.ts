// Declares the gateway's commands. Their code is loaded only when one is run.
import type { Command } from 'commander';

export interface SiteFlags {
  readonly config: string;
  readonly json?: boolean;
}

export function addGatewayCommands(program: Command): void {
  const siteCommand = (name: string, description: string): Command =>
    program.command(name).description(description).option('--config <file>', 'the configuration', 'claimgate.yaml');

  program
    .command('init')
    .description('write a working claimgate.yaml, and make its mailboxes')
    .argument('[dir]', 'where', '.')
    .action(async (folder: string) => (await import('./run-command.js')).runInit(folder));

  siteCommand('run', 'run the gateway')
    .option('--once', 'wait for files that are settling, do all the work there is, and end')
    .action(async (flags: SiteFlags & { readonly once?: boolean }) => {
      process.exitCode = await (await import('./run-command.js')).runGateway(
        flags.config,
        flags.once ? 'once' : 'serve',
      );
    });
}
