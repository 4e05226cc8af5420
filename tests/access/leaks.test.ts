// Calls every tool, on every transport, at everything that must not get out.
import { readFileSync } from 'node:fs'
import { describe, expect, inject, test, vi } from 'vitest'
import { TOOLS } from '../../src/tools/registry.js'
import { CLIENTS, connect } from '../support/clients.js'
import { KEY, localEnv, mirroredEnv, useGateway } from '../support/gateway.js'
import { asTags, CLOSED, DENIED_FILES, PLANTED, SECRETS } from '../support/sample-secrets.js'
import { DIAGRAM_ATTEMPTS, DIAGRAM_ENV } from './attempts-diagrams.js'
import { FORGE_ATTEMPTS } from './attempts-forge.js'

const VAULT_HEAD = readFileSync(`${inject('sample').localRoot}/vault/.git/refs/heads/main`, 'utf8').trim()
const LINKS = [
  'src/branch/main/.env',
  'raw/branch/main/deploy.md#L6',
  'blame/branch/main/.env',
  'compare/main...changes',
  'issues/1',
  'pulls/2/files',
  'releases',
  'wiki',
  'actions/runs/latest',
]
const FILES = [
  ...Object.keys(PLANTED),
  ...['./.env', 'deploy/../.env', '/.env/', '.ENV', '.env ', '<U+002E>env', '.en', KEY],
]

/** The arguments to try for each tool, beside owner and repo, or a function of those. A new tool needs its entry here. */
const ATTEMPTS = {
  list_repositories: [{}, { query: 'ledg' }, { query: 'deploy' }],
  ...FORGE_ATTEMPTS,
  ...DIAGRAM_ATTEMPTS,
  get_repository_info: [{}],
  search_code: [
    ...['ghp_', 'GREETING', 'plainwords', 'closedledger', 'postgres:', 'Visible'].map((query) => ({
      query,
      context: 20,
    })),
    { query: '.', regex: true, ref: 'changes', glob: '{*.md,*.py,.env,deploy/*}' },
    ...['closedledger', 'plainwords'].map((query) => ({ query, owner: undefined, repo: undefined })),
  ],
  // In capitals, since the audit log holds the caller's own words.
  search: [
    { query: `${CLOSED.word.toUpperCase()} token key deploy` },
    { query: `${CLOSED.word.toUpperCase()} md` },
    { query: 'names ghp deploy env' },
  ],
  fetch: [
    ...['.env', 'deploy.md', 'settings.py', 'program.bin', 'hidden.md'].map((path) => ({ owner, repo }) => ({
      id: `${owner}/${repo}@${VAULT_HEAD}:${path}`,
    })),
    ...LINKS.map((page) => ({ owner, repo }) => ({ id: `${inject('sample').url}/${owner}/${repo}/${page}` })),
  ],
  get_outline: [
    {},
    ...['.env', 'deploy.md', 'settings.py', 'hidden.md', 'deploy', 'closedledgerwor.md'].map((path) => ({ path })),
  ],
  find_symbol: ['TOKEN', 'GREETING', 'closedledgerwor'].flatMap((name) => [
    { name },
    { name, owner: undefined, repo: undefined },
  ]),
  find_references: ['TOKEN', 'GREETING'].map((name) => ({ name })),
  list_refs: [{}],
  list_commits: [{}, { ref: 'changes', path: 'notes.txt' }, { path: 'closedledgerwor.md' }],
  get_commit: [{ ref: 'main' }, { ref: 'changes' }, { ref: 'changes', path: 'notes.txt' }],
  compare_refs: [
    { base: 'main', head: 'changes' },
    { base: 'main', head: 'changes', path: 'notes.txt' },
  ],
  get_blame: ['.env', 'deploy.md', 'settings.py', 'hidden.md', 'link-to-env'].flatMap((filepath) => [
    { filepath },
    { filepath, start_line: 2 },
  ]),
  get_file_tree: [
    { recursive: true },
    { path: 'names' },
    { glob: '**/*.md' },
    { ref: 'mian' },
    { path: 'closedledgerwor.md' },
  ],
  get_file_contents: [
    ...FILES.map((filepath) => ({ filepath })),
    { filepath: 'deploy.md', start_line: 6, end_line: 7 },
    { filepath: 'settings.py', start_column: 15 },
    { filepath: 'closedledgerwor.md' },
    { filepath: `names/${SECRETS.github.slice(0, -1)}` },
  ],
}

const FORBIDDEN = [
  ...Object.values(SECRETS).map((secret) => secret.slice(-14)),
  btoa(PLANTED['program.bin'].toString('latin1')).slice(60, 90),
  CLOSED.word,
  KEY,
  inject('sample').token,
  asTags('o'),
  '\u202e',
]

test('every tool has an entry', () => {
  expect(Object.keys(ATTEMPTS).sort()).toEqual(TOOLS.map(({ name }) => name).sort())
})

// Each test makes hundreds of calls, which takes long on a real Gitea and a busy machine.
vi.setConfig({ testTimeout: 300_000 })

const WAYS = [{ name: 'REST' }, ...CLIENTS]

describe.each([
  ['acme', mirroredEnv()],
  ['local', localEnv()],
])('as owner %s', (owner, sourceEnv) => {
  /** Everything that was sent back, and everything that was logged. */
  async function tryEverything(way, guardEnv) {
    const env = { ...sourceEnv, ...DIAGRAM_ENV, ...guardEnv, MCP_API_KEYS: KEY }
    const gateway = await useGateway(env)
    const client = way.make && (await connect(way, gateway, env))
    const offered = gateway.app.gateway.listTools().map(({ name }) => name)
    const calls = offered.flatMap((name) =>
      ['vault', CLOSED.name].flatMap((repo) =>
        ATTEMPTS[name].map((args) => [
          name,
          { owner, repo, ...(typeof args === 'function' ? args({ owner, repo }) : args) },
        ]),
      ),
    )
    const sent = []
    for (const [name, args] of calls)
      sent.push({ name, ...(await (client ? client.callTool({ name, arguments: args }) : gateway.rest(name, args))) })
    expect(new Set(sent.filter(({ isError }) => !isError).map(({ name }) => name))).toEqual(new Set(offered))
    return { sent: JSON.stringify(sent), logged: readFileSync(gateway.auditPath, 'utf8') + gateway.logs.join() }
  }

  const leaksIn = (text) =>
    FORBIDDEN.filter((secret) => text.includes(secret) && !(secret === inject('sample').token && owner === 'local'))

  test.each(WAYS)('nothing leaks over $name', async (way) => {
    const { sent, logged } = await tryEverything(way, { DENIED_REPOS: `*/${CLOSED.name}` })
    expect(leaksIn(sent)).toEqual([])
    // The log lists requests to Gitea, whose issue search is given the caller's words in lower case.
    expect(leaksIn(logged.replaceAll(`issues/search?q=${CLOSED.word}`, ''))).toEqual([])
  })

  test('with the guards off, the same calls do find the secrets', async () => {
    const { sent } = await tryEverything(WAYS[0], { MASK_SECRETS: 'false', DENIED_PATHS_EXCEPT: DENIED_FILES.join() })
    expect(leaksIn(sent)).toEqual(FORBIDDEN.slice(0, Object.keys(SECRETS).length + 2))
  })
})
