import { type Command, Option } from 'commander'
import type { Flags } from './settings.js'

export function addAuditCommands(program: Command, flags: () => Flags): void {
  const audit = program.command('audit').description('check and read the audit log')
  const reader = (name: string): Command =>
    audit
      .command(name)
      .argument('[file...]', 'log files, rotated or gzipped, in any order (default: the configured log)')
      .option('--head <seq:hash>', 'an audit_head from the ordinary log, which the chain must hold')
      .option('--keyed-from <seq>', 'the entry at which this AUDIT_HMAC_KEY was first set')

  reader('verify')
    .description('exit 0 if the chain is whole, else 1 and the first bad line')
    .action(async (files, options) => (await import('./audit-verify.js')).verify(flags(), files, options))
  reader('report')
    .description('show who read what and when, and what was refused or masked')
    .option('--since <when>', 'only from a date (2026-01-31), or for a span (12h, 7d, 2w)')
    .option('--key <name>', 'only one key, by its name or fingerprint')
    .option('--user <name>', 'only one person who signed in, by name or id')
    .option('--repo <owner/name>', 'only one repository')
    .addOption(new Option('--json', 'print JSON').conflicts('html'))
    .option('--html <file>', 'write one self-contained page')
    .action(async (files, options) => (await import('./audit-report.js')).report(flags(), files, options))
}
