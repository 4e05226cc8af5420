import { expect, inject, onTestFinished, test } from 'vitest'
import { GiteaClient } from '../../src/clients/gitea.js'
import { startCall } from '../../src/core/call.js'
import { botIdentity } from '../../src/core/identity.js'
import { GiteaHost } from '../../src/sources/gitea/gitea-host.js'
import { createSource } from '../../src/sources/source.js'

const sample = inject('sample')
const bot = botIdentity(sample)
const stranger = { id: 'stranger', giteaToken: 'f'.repeat(40) }
const callAs = (identity) => startCall(identity, new AbortController().signal)

function sourceWithLongLeases() {
  const client = new GiteaClient(sample, { timeoutMs: 30_000, retries: false })
  onTestFinished(() => client.close())
  return createSource(new GiteaHost(client), { leaseMs: 600_000, maxFileBytes: 1000 })
}

const LOOKUPS = [
  ['a repository', (source, call) => source.open({ owner: 'acme', repo: 'backend' }, call)],
  ['the list of repositories', (source, call) => source.list(call)],
]

test.each(LOOKUPS)("one identity's lease on %s does not serve another", async (_what, look) => {
  const source = sourceWithLongLeases()
  await look(source, callAs(bot))
  await expect(look(source, callAs(stranger))).rejects.toThrow('Gitea rejected')
  const again = callAs(bot)
  await look(source, again)
  expect(again.trace.giteaRequests).toEqual([])
})

test.each(LOOKUPS)('two identities that ask for %s at once each get their own answer', async (_what, look) => {
  const source = sourceWithLongLeases()
  const answers = await Promise.allSettled([stranger, bot].map((identity) => look(source, callAs(identity))))
  expect(answers.map(({ status }) => status)).toEqual(['rejected', 'fulfilled'])
})
