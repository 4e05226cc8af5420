// When a mirror is made, kept or given up.
import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest'
import { mirroredEnv, useGateway } from '../support/gateway.js'
import { giteaAdmin } from '../support/gitea-admin.js'
import { answer, startProxy } from '../support/proxy.js'
import { scratch, until } from '../support/scratch.js'
import { oneCommit } from '../support/work-tree.js'

const admin = giteaAdmin(inject('sample'))
const mirrorsIn = (cache) => readdirSync(join(cache, 'mirrors')).map((name) => join(cache, 'mirrors', name))
const namesIn = (cache) =>
  mirrorsIn(cache).map((mirror) => JSON.parse(readFileSync(join(mirror, 'aegis.json'))).fullName)

async function start(proxy, cache, env) {
  const gateway = await useGateway({ ...mirroredEnv(proxy.url), ACCESS_TTL_SECONDS: '0', CACHE_DIR: cache, ...env })
  const blame = async ({ name }) => {
    const { text } = await gateway.call('get_blame', { ...name, filepath: 'a' })
    await gateway.app.mirrors.settled()
    return text
  }
  return { ...gateway, blame }
}

async function repositoryOf({ git = 0, lfs = 0 }) {
  const tree = oneCommit({ a: 'a\n', bulk: randomBytes(git) })
  const repository = await admin.addScratchRepository({ tree, lfs: lfs > 0 ? [randomBytes(lfs)] : [] })
  const size = async () => (await admin.api('GET', `/repos/${repository.fullName}`)).size * 1024
  await until("Gitea's size to count git and LFS", async () => (await size()) >= git + lfs - 1024)
  return { ...repository, tree }
}

describe("the clone's own size decides", () => {
  const LIMIT = { CACHE_MAX_BYTES: '150000' }

  test.each([100_000, 400_000])('%d bytes in LFS cost neither its mirror nor that of another', async (lfs) => {
    const [other, large, cache] = [await repositoryOf({ git: 90_000 }), await repositoryOf({ lfs }), scratch()]
    const gateway = await start(await startProxy(), cache, LIMIT)
    await gateway.blame(other)
    expect(await gateway.blame(large)).toContain('1: a')
    expect(namesIn(cache).sort()).toEqual([other.fullName, large.fullName].sort())
  })

  test('one that is too large evicts nothing, and is cloned again only for a higher limit', async () => {
    const [other, large] = [await repositoryOf({ git: 90_000 }), await repositoryOf({ git: 200_000 })]
    const [proxy, cache] = [await startProxy(), scratch()]
    const first = await start(proxy, cache, LIMIT)
    await first.blame(other)
    expect(await first.blame(large)).toContain('larger than CACHE_MAX_BYTES')
    expect(namesIn(cache)).toEqual([other.fullName])
    expect(readdirSync(join(cache, 'work'))).toEqual([])
    await first.stop()

    proxy.fetches.length = 0
    const second = await start(proxy, cache, LIMIT)
    expect(await second.blame(large)).toContain('larger than CACHE_MAX_BYTES')
    expect((await second.call('get_file_contents', { ...large.name, filepath: 'a' })).text).toMatch(/\n\na\n$/)
    expect(proxy.fetches).toEqual([])
    await second.stop()

    expect(await (await start(proxy, cache, { CACHE_MAX_BYTES: '500000' })).blame(large)).toContain('1: a')
  })
})

describe('a fetch that fails', () => {
  async function behind() {
    const [repository, proxy, cache] = [await repositoryOf({}), await startProxy(), scratch()]
    const gateway = await start(proxy, cache)
    await gateway.blame(repository)
    const [mirror] = mirrorsIn(cache)
    writeFileSync(join(mirror, 'first-clone'), '')
    repository.tree.commit('Second', { a: 'second\n' })
    await admin.push(repository.fullName, repository.tree)
    return {
      proxy,
      mirror,
      blame: () => gateway.blame(repository),
      isKept: () => existsSync(join(mirror, 'first-clone')),
    }
  }

  test.each([
    ['404', answer(404, '404 page not found')],
    ['502', answer(502, 'Bad Gateway')],
    ['a page of its own', answer(200, '<html>Back soon</html>', { 'content-type': 'text/html' })],
  ])('keeps the mirror when a proxy answers %s', async (_name, fault) => {
    const { proxy, blame, isKept } = await behind()
    proxy.fault = (request, response, pass) => (request.method === 'POST' ? fault(request, response) : pass())
    expect(await blame()).toMatch(/^Error/)
    proxy.fault = undefined
    await until('the next fetch', async () => (await blame()).includes('1: second'))
    expect(isKept()).toBe(true)
  })

  test('keeps the mirror when git is killed, and clears what it left', async () => {
    const { mirror, blame, isKept } = await behind()
    const [bin, partial] = [scratch(), join(mirror, 'objects/pack/tmp_pack_x')]
    const realGit = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim()
    const script = `#!/bin/sh\ncase " $* " in *${mirror}*" fetch "*) echo > ${partial}; kill -9 $$;; *" fetch "*) kill -9 $$;; esac\nexec ${realGit} "$@"\n`
    writeFileSync(join(bin, 'git'), script, { mode: 0o755 })
    vi.stubEnv('PATH', `${bin}:${process.env.PATH}`)
    onTestFinished(() => vi.unstubAllEnvs())
    expect(await blame()).toMatch(/^Error/)
    expect(existsSync(partial)).toBe(false)
    rmSync(join(bin, 'git'))
    await until('the next fetch', async () => (await blame()).includes('1: second'))
    expect(isKept()).toBe(true)
  })

  test('for a lasting fault in the mirror ends in a new clone', async () => {
    const { mirror, blame } = await behind()
    const { ino } = statSync(mirror)
    writeFileSync(join(mirror, 'refs/heads/main.lock'), '')
    expect(await blame()).toContain('1: second')
    expect(statSync(mirror).ino).not.toBe(ino)
  })
})
