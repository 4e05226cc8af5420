import { Command, Option } from 'commander'
import { VERSION } from '../core/product.js'
import { addAuditCommands } from './audit-commands.js'
import type { Flags } from './settings.js'

/** Each command loads its own code, so that none pays for the start-up of another. */
export function createProgram(): Command {
  const program = new Command('aegis-mcp')
    .description('A read-only, audited MCP gateway to the code on a Gitea server, or in local repositories.')
    .version(VERSION)
    .option('--env-file <file>', 'read settings from this file instead of .env')
    .option('--host <address>', 'address to listen on (MCP_HOST)')
    .option('--port <number>', 'port to listen on (MCP_PORT)')
    .option('--project-root <folder>', 'folder to serve in local mode (PROJECT_ROOT)')
    .option('--log-level <level>', 'DEBUG, INFO, WARNING, ERROR or CRITICAL (LOG_LEVEL)')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('See aegis-mcp --help.')
  const flags = (): Flags => program.opts()

  program
    .command('serve', { isDefault: true })
    .description('serve MCP and REST over HTTP (the default)')
    .action(async () => (await import('./serve.js')).serve(flags()))
  program
    .command('stdio')
    .description('serve MCP on standard input and output')
    .action(async () => (await import('./stdio.js')).stdio(flags()))

  program
    .command('index [repositories...]')
    .description('mirror and index repositories (OWNER/REPO; default: all) ahead of the first search')
    .action(async (names) => (await import('./index-command.js')).index(flags(), names))

  program
    .command('scan [repositories...]')
    .description('list what would be denied or masked (OWNER/REPO; default: all); exit 1 if anything, 2 on a failure')
    .option('--json', 'print JSON')
    // A mistyped option must not read as a finding.
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
    .action(async (names, options) => (await import('./scan-command.js')).scan(flags(), names, options))

  program
    .command('init')
    .description('ask a few questions, write .env, check it, and print what to give each client')
    .option('--gitea-url <url>', "Gitea's address (GITEA_URL)")
    .addOption(new Option('--auth <kind>', 'how clients get in').choices(['sign-in', 'keys', 'both']))
    .option('--public-url <url>', 'where clients reach the gateway (PUBLIC_URL)')
    .option('--gitea-token <token>', "for keys: the bot's token (GITEA_TOKEN)")
    .option('--client-id <id>', "for sign-in: the Gitea application's id (OAUTH_CLIENT_ID)")
    .option('--client-secret <secret>', 'for sign-in: its secret (OAUTH_CLIENT_SECRET)')
    .option('--gitea-public-url <url>', 'for sign-in: where browsers reach Gitea (GITEA_PUBLIC_URL)')
    .option('--allowed-orgs <names>', 'for sign-in: only their members (OAUTH_ALLOWED_ORGS)')
    .action(async (options) => (await import('./init/init.js')).init(flags(), options))

  program
    .command('doctor')
    .description('check the settings, Gitea, the token and all that the gateway needs; exit 1 on a problem')
    .action(async () => (await import('./doctor/doctor.js')).doctor(flags()))

  const keys = program.command('keys').description('manage API keys')
  keys
    .command('generate')
    .description('print a new key for MCP_API_KEYS')
    .action(async () => (await import('./keys.js')).generate(flags()))
  keys
    .command('rotate')
    .description('back up .env, then put a new key into it')
    .addOption(new Option('--grace', 'keep the old keys beside the new one').conflicts('replace'))
    .option('--replace', 'remove the old keys')
    .action(async (options) => (await import('./keys.js')).rotate(flags(), options))
  keys
    .command('create <name>')
    .description('print a new scoped key, which works without a restart')
    .option('--repos <globs>', 'only these repositories, such as acme/api,acme/web-*')
    .option('--toolsets <sets>', 'only these toolsets')
    .option('--expires <date>', 'a date, a time, or days such as 30d')
    .action(async (name, options) => (await import('./scoped-keys.js')).create(flags(), name, options))
  keys
    .command('list')
    .description('list the scoped keys')
    .action(async () => (await import('./scoped-keys.js')).list(flags()))
  keys
    .command('revoke <name>')
    .description('end a scoped key, and its open streams')
    .action(async (name) => (await import('./scoped-keys.js')).revoke(flags(), name))
  keys
    .command('check-age')
    .description('exit 0 if the keys in use are fine, 1 if one is due within 7 days, 2 if one is overdue')
    .action(async () => (await import('./keys.js')).checkAge(flags()))

  const signIns = program.command('sign-ins').description('manage the people who have signed in')
  signIns
    .command('list')
    .description('list who is signed in, and with which client')
    .action(async () => (await import('./sign-ins.js')).list(flags()))
  signIns
    .command('revoke <user>')
    .description("end all of a person's sign-ins, by name or id, without a restart")
    .action(async (user) => (await import('./sign-ins.js')).revoke(flags(), user))
  signIns
    .command('clear')
    .description('sign everybody out and empty the store, as after changing OAUTH_STORE_KEY')
    .action(async () => (await import('./sign-ins.js')).clear(flags()))
  addAuditCommands(program, flags)
  return program
}
