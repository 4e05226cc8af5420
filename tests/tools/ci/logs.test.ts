import iconv from 'iconv-lite'
import { expect, inject, test } from 'vitest'
import { LOG_READING_MS } from '../../../src/access/ci.js'
import { startCall } from '../../../src/core/call.js'
import { botIdentity } from '../../../src/core/identity.js'
import { LogDecoder } from '../../../src/core/log-decoder.js'
import { logLines, MAX_LOG_LINE } from '../../../src/core/log-lines.js'
import { LOG_WINDOW, LogRedactor } from '../../../src/redaction/log-redactor.js'
import { Redactor } from '../../../src/redaction/redactor.js'
import { getJobLog } from '../../../src/tools/ci/get-job-log.js'
import { giteaEnv, useGateway } from '../../support/gateway.js'
import { answer, startProxy, when } from '../../support/proxy.js'
import { contextOf } from '../../support/sample-context.js'
import { lines } from '../../support/sample-files.js'
import { VAULT } from '../../support/sample-forge.js'
import { privateKey, SECRETS } from '../../support/sample-secrets.js'
import { until } from '../../support/scratch.js'

const JOB = { owner: 'acme', repo: 'vault', job_id: VAULT.job }

async function linesOf(bytes, chunkSize) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize)
  }
  const all = []
  for await (const batch of logLines(new LogDecoder().toUtf8(chunks()))) all.push(...batch)
  return all
}

test.each([1, 7, 1000])('lines are the same in chunks of %i bytes', async (size) => {
  const log = '2026-01-05T09:00:00.0000000Z \u001b[1;31mGrüße\u001b[0m\r\n\n\u001b]8;;file\u0007link\t50%\r100%\nlast'
  expect(await linesOf(Buffer.from(log), size)).toEqual(['Grüße', '', 'link\t50% 100%', 'last'])
})

test('an endless line is left out whole, and keeps its number', async () => {
  const found = await linesOf(Buffer.from(`a\n${'x'.repeat(5 * MAX_LOG_LINE)}\nb\n`), 65_536)
  expect(found).toEqual(['a', expect.stringContaining('is left out'), 'b'])
})

test.each([
  ['an ordinary key', privateKey(), 60],
  [
    'a key longer than several windows',
    privateKey().replace(SECRETS.keyBody, lines(12_000, () => SECRETS.keyBody).trim()),
    2,
  ],
])('%s is masked as in the whole text, wherever the edges fall', (_what, key, tries) => {
  const redactor = new Redactor({ ownSecrets: [], detect: true })
  const mask = (text) => redactor.redact(text).text
  const filler = (count) => lines(count, () => 'step '.repeat(80).padEnd(511))
  for (let shift = 0; shift < tries; shift += 1) {
    const text = filler(LOG_WINDOW / 512 - shift) + key + filler(50)
    const log = new LogRedactor(redactor)
    const shown = [...text.split('\n').flatMap((line) => log.add([line])), ...log.end()]
      .map((line) => line.text)
      .join('\n')
    expect(shown.includes(SECRETS.keyBody), 'shows the key').toBe(false)
    expect(shown === mask(text), 'equals the whole text, masked').toBe(true)
  }
})

test('a query matches neither a secret nor its mark, and only what goes out is counted', async () => {
  const gateway = await useGateway(giteaEnv())
  for (const query of [SECRETS.keyBody.slice(0, 12), 'ghp_', 'REDACTED'])
    expect(await gateway.call('get_job_log', { ...JOB, query })).toMatchObject({
      text: expect.stringContaining('None found'),
      remarks: '',
    })
  const { text, remarks } = await gateway.call('get_job_log', { ...JOB, query: 'refused' })
  expect(text).toContain('fatal: [REDACTED:github-token] was refused')
  expect(remarks).toContain('1 secret masked')
})

async function serveLog(fault) {
  const proxy = await startProxy()
  proxy.fault = when(/\/logs$/, fault)
  return giteaEnv(proxy.url)
}

test('a log that breaks off, or a sign-in page in its place, is an error', async () => {
  const broken = await useGateway(
    await serveLog((_request, response) => response.write('one\n', () => response.destroy())),
  )
  expect((await broken.call('get_job_log', JOB)).text).toMatch(/^Error: Gitea .*cut/)
  const page = await useGateway(await serveLog(answer(200, '<p>Sign in', { 'content-type': 'text/html' })))
  expect((await page.call('get_job_log', JOB)).text).toContain('a web page came')
})

test('a log that outlasts the call gives a partial result, and its request is dropped', async () => {
  let isDropped = false
  const env = await serveLog((_request, response) => response.on('close', () => (isDropped = true)).write('one\n'))
  const call = startCall(botIdentity(inject('sample')), new AbortController().signal)
  const context = contextOf(env, call)
  await context.repositories.open(JOB)
  call.startedAt = performance.now() - LOG_READING_MS + 2000
  expect((await getJobLog.run(JOB, context)).remarks).toEqual([expect.stringMatching(/^Partial: time ran out/)])
  await until('the request to be dropped', () => isDropped)
})

const RUSSIAN = 'Ошибка: не удалось открыть файл конфигурации, проверьте параметры запуска программы'
const MIXED = Buffer.concat([
  Buffer.from('Grüße\n'),
  iconv.encode(`${RUSSIAN}\n`, 'windows-1251'),
  Buffer.from('日本語\n'),
])

test.each([1, 7, 1000])('lines in a code page are read beside lines in UTF-8, in chunks of %i bytes', async (size) => {
  expect(await linesOf(MIXED, size)).toEqual(['Grüße', RUSSIAN, '日本語'])
})

test('a line that Gitea has cut within a character stays UTF-8', async () => {
  const [line] = await linesOf(Buffer.from('日'.repeat(30_000)).subarray(0, 65_536), 1000)
  expect(line).toMatch(/^日+\ufffd$/)
})

test('a log in a code page can be searched, and its encoding is named as a guess', async () => {
  const gateway = await useGateway(await serveLog((_request, response) => response.end(MIXED)))
  const { text, remarks } = await gateway.call('get_job_log', { ...JOB, query: 'ошибка' })
  expect(text).toContain(`2: ${RUSSIAN}`)
  expect(remarks).toContain('read as windows-1251, which is a guess')
})

test.each([
  ['ガイド'.normalize('NFD'), 'ガイド'],
  ['서버 오류', '서버'.normalize('NFD')],
  ['ÉCHEC du test'.normalize('NFD'), 'échec'],
  ['ΠΡΟΣΟΧΗ', 'ΠΡΟΣ'],
  ['Größe überschritten', 'GRÖSSE'],
  ['İşlem başarısız', 'işlem BAŞARISIZ'],
])('the line %s is found by %s', async (line, query) => {
  const gateway = await useGateway(await serveLog(answer(200, `other\n${line}\n`)))
  expect((await gateway.call('get_job_log', { ...JOB, query })).text).toContain(`\n\n2: ${line}`)
})

test('a line too short for a guess is read by FALLBACK_ENCODINGS', async () => {
  const env = await serveLog((_request, response) => response.end(iconv.encode('make: λάθος\n', 'cp737')))
  const gateway = await useGateway({ ...env, FALLBACK_ENCODINGS: 'cp737' })
  expect((await gateway.call('get_job_log', JOB)).text).toContain('1: make: λάθος')
})
