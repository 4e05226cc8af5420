import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { runCommand } from '../support/command.js'
import { giteaEnv, readEntries, useGateway } from '../support/gateway.js'
import { RELEASES, storedFolder, storedJson } from './stored.js'

const LOGS = RELEASES.flatMap((release) => ['plain', 'keyed', 'rotated'].map((kind) => [kind, release]))

describe.each(LOGS)('the %s audit log of %s', (kind, release) => {
  const report = storedJson(release, `audit/${kind}-report.json`)
  const env = kind === 'plain' ? {} : { AUDIT_HMAC_KEY: storedJson(release, 'test-keys.json').audit }

  function open() {
    const folder = storedFolder(release, `audit/${kind}`)
    const files = () => readdirSync(folder).filter((name) => name.startsWith('audit.log'))
    const audit = (...words) => runCommand(['audit', ...words, ...files()], { env, cwd: folder })
    return { path: join(folder, 'audit.log'), audit }
  }

  async function readOneFile(path) {
    const gateway = await useGateway({ ...giteaEnv(), ...env, AUDIT_LOG_PATH: path })
    await gateway.rest('get_file_contents', { owner: 'acme', repo: 'backend', filepath: 'src/main.py' })
    await gateway.stop()
  }

  test('verifies, to the same head', async () => {
    const stdout = expect.stringContaining(`Head: ${report.chain.head}`)
    expect(await open().audit('verify')).toMatchObject({ code: 0, stdout })
  })

  test('shows an edit', async () => {
    const { path, audit } = open()
    writeFileSync(path, readFileSync(path, 'utf8').replace('README.md', 'READ_ME.md'))
    expect(await audit('verify')).toMatchObject({ code: 1, stdout: expect.stringContaining('edited') })
  })

  test('gives the report that the release gave', async () => {
    expect(JSON.parse((await open().audit('report', '--json')).stdout)).toMatchObject(report)
  })

  test.each([
    ['in its file', () => {}],
    ['after a rotation', (path) => renameSync(path, `${path}.0`)],
  ])('is continued %s', async (_name, prepare) => {
    const { path, audit } = open()
    prepare(path)
    await readOneFile(path)
    const { chain, totals } = JSON.parse((await audit('report', '--json', '--head', report.chain.head)).stdout)
    expect(chain).toMatchObject({ whole: true, entries: report.chain.entries + 3, notes: [] })
    expect(totals.files_read).toBe(report.totals.files_read + 1)
  })

  test('has no field that a new entry lacks', async () => {
    const { path } = open()
    const stored = readEntries(path).find(({ result }) => result === 'success')
    await readOneFile(path)
    const typesOf = (entry) => Object.fromEntries(Object.entries(entry).map(([name, value]) => [name, typeof value]))
    expect(typesOf(readEntries(path).at(-1))).toMatchObject(typesOf(stored))
  })
})
