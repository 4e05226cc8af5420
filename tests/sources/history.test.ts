import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest'
import { followPieces, giteaEnv, useGateway } from '../support/gateway.js'
import { answer, startProxy, when } from '../support/proxy.js'
import { SECRETS } from '../support/sample-secrets.js'
import { SOURCES } from '../support/sources.js'

const { story, url } = inject('sample')
const body = ({ text }) => text.slice(text.indexOf('\n\n') + 2)
const ids = (result) => result.text.match(/^[0-9a-f]{40}(?= )/gm) ?? []

describe.each(SOURCES)('$source', ({ owner, hasGit, start }) => {
  let gateway
  beforeAll(async () => {
    gateway = await start()
  })
  afterAll(() => gateway.stop())
  const call = (tool, args) => gateway.call(tool, { owner, repo: 'story', ...args })

  test('refs are listed with their commits: the default branch first, and the newest tag', async () => {
    expect((await call('list_refs')).text.split('\n')).toEqual([
      `Branches (3) and tags (2) of ${owner}/story:`,
      '',
      `branch main ${story.merge} (default)`,
      `branch long ${story.lastStep}`,
      `branch side ${story.side}`,
      `tag v1.10 ${story.merge}`,
      `tag v1.9 ${story.root}`,
    ])
    expect((await call('list_refs', { repo: 'empty' })).remarks).toContain('is empty')
  })

  describe('list_commits', () => {
    test('gives the newest first, and says when it had no mirror', async () => {
      const result = await call('list_commits')
      expect(ids(result)).toEqual([story.merge, story.reworded, story.shuffle, story.side, story.edit, story.root])
      expect(result.text).toContain(`${story.merge} 2026-01-11 Dev [merge]: Merge side\n`)
      expect(result.remarks.includes('without a mirror: the cache on disk is off')).toBe(!hasGit)
    })

    test.each([
      [{ path: 'poem.txt' }, ['edit', 'root']],
      [{ path: 'a*.txt' }, ['root']],
      [{ path: 'old' }, ['shuffle', 'root']],
      [{ author: 'OTHER@' }, ['edit']],
      [{ author: '.*' }, []],
      [{ since: '2026-01-07', until: '2026-01-08' }, ['side', 'edit']],
      [{ until: '2026-01-07T08:59Z' }, ['root']],
    ])('%j is honoured', async (filter, names) => {
      const result = await call('list_commits', filter)
      expect([result.isError, ids(result)]).toEqual([false, names.map((name) => story[name])])
    })

    test('a renamed file names what it was before, and a mistyped one what is near', async () => {
      expect((await call('list_commits', { path: 'new/name.txt' })).text).toContain(
        'Before that it was named "old/name.txt"',
      )
      expect((await call('list_commits', { path: 'poem.tx' })).text).toContain('Did you mean "poem.txt"?')
      expect((await call('list_commits', { since: 'soon' })).text).toContain('since must be a date')
    })

    test('pages hold 50, and join up', async () => {
      const { results, joined } = await followPieces(gateway.call, 'list_commits', {
        owner,
        repo: 'story',
        ref: 'long',
      })
      expect(results.map((result) => ids(result).length)).toEqual([50, 20])
      expect(joined.match(/(?<=Step )\d+/g).map(Number)).toEqual(Array.from({ length: 70 }, (_, n) => 70 - n))
    })
  })

  describe('get_commit', () => {
    test('gives the people, the message, the files and the diff', async () => {
      const ci = owner === 'acme' ? ['CI: failure', `  failure: test - Failing - ${url}/acme/story/actions/runs/1`] : []
      expect(body(await call('get_commit', { ref: story.edit.slice(0, 8) })).split('\n')).toEqual([
        'Author: Other Hand <other@example.org>, 2026-01-07T09:00:00Z',
        'Committer: Dev <dev@example.org>, 2026-01-07T09:00:00Z',
        `Parents: ${story.root}`,
        'Signature: Unsigned',
        ...ci,
        ...['', '    Mend a verse', '', '    It did not scan.', ''],
        ...['2 files changed:', 'added ab.txt (+1 -0)', 'modified poem.txt (+1 -1)', ''],
        ...['--- /dev/null', '+++ b/ab.txt', '@@ -0,0 +1 @@', '+b', ''],
        ...['--- a/poem.txt', '+++ b/poem.txt', '@@ -7,7 +7,7 @@ Title'],
        ...[
          '   verse 7',
          '   verse 8',
          '   verse 9',
          '-  verse 10',
          '+  better',
          '   verse 11',
          '   verse 12',
          '   verse 13',
        ],
      ])
      expect(gateway.entries().at(-1)).toMatchObject({
        commit: story.edit,
        served: [{ paths: ['ab.txt', 'poem.txt'] }],
      })
    })

    test('a rename, a binary file, a mode and UTF-16 read sensibly', async () => {
      const { text } = await call('get_commit', { ref: story.shuffle })
      expect(text).toContain(
        'modified logo.png\nrenamed old/name.txt -> new/name.txt (unchanged)\nmodified run.sh (now executable)\nmodified win.ps1 (+1 -1)\n',
      )
      expect(text).toContain('+++ b/logo.png\n[Not shown: the file is binary.]')
      expect(text).toContain('-one\r\n+two\r')
    })

    test('a rename with an edit is found by git, and owned up to without it', async () => {
      const { text, remarks } = await call('get_commit', { ref: story.reworded })
      expect(text).toMatch(hasGit ? /renamed draft.txt -> final.txt \(/ : /deleted draft.txt \(.*\nadded final.txt \(/)
      expect(text).toContain('+end\n\\ No newline at end of file')
      expect(remarks.includes('shows as deleted and added')).toBe(!hasGit)
    })

    test('a root commit, a merge and a signature say what they are', async () => {
      expect((await call('get_commit', { ref: 'v1.9' })).text).toMatch(
        /Parents: none \(a root commit\)[\s\S]*7 files changed/,
      )
      expect((await call('get_commit', { ref: 'main' })).text).toMatch(
        /a merge; the diff is against the first[\s\S]*1 file changed:\nadded side.txt/,
      )
      expect((await call('get_commit', { ref: 'side' })).text).toMatch(/\nSignature: Not verified: [^.\n]{20,}\n/)
    })

    test('path is literal, and one that did not change is an error', async () => {
      expect((await call('get_commit', { ref: story.shuffle, path: 'old' })).text).toContain(
        '1 file changed:\nrenamed old/name.txt',
      )
      expect((await call('get_commit', { ref: story.edit, path: 'a*.txt' })).text).toMatch(
        /^Error: Nothing changed at path/,
      )
    })

    test('a submodule shows its commit, and a file over the limit is named', async () => {
      const show = async (path) => (await call('get_commit', { repo: 'backend', ref: 'main', path })).text
      expect(await show('vendor')).toMatch(
        /added vendor\/shared \(\+1 -0, generated or vendored, submodule\)[\s\S]*\+Subproject commit [0-9a-f]{40}/,
      )
      expect(await show('text/over-limit.log')).toContain('larger than MAX_FILE_SIZE_BYTES')
    })
  })

  describe('compare_refs', () => {
    test('diffs from the merge base', async () => {
      const result = await call('compare_refs', { base: story.reworded, head: 'side' })
      expect(body(result)).toMatch(
        new RegExp(
          `^Merge base: ${story.edit}\n\n1 commit ahead:\n${story.side} .*\n\n1 file changed:\nadded side.txt .*\n`,
        ),
      )
      expect(result.remarks).toContain(`Commit of base: ${story.reworded}\nCommit of head: ${story.side}`)
      expect(body(await call('compare_refs', { base: 'side', head: 'main' }))).toContain(
        `Merge base: ${story.side}\n\n3 commits ahead`,
      )
    })

    test('says so when head is behind, the same, or unrelated', async () => {
      expect((await call('compare_refs', { base: 'main', head: 'side' })).text).toContain('No commits ahead')
      expect((await call('compare_refs', { base: 'main', head: 'v1.10' })).text).toContain('the same commit')
      expect((await call('compare_refs', { base: 'main', head: story.firstStep })).text).toMatch(
        /no commit in common[\s\S]*deleted poem.txt/,
      )
    })

    test('a long diff starts with its files, fills its pages, joins up, and is audited page by page', async () => {
      const args = { owner, repo: 'story', base: story.firstStep, head: 'long' }
      const { results, joined } = await followPieces(gateway.call, 'compare_refs', args)
      const served = gateway.entries().at(-1).served[0].paths
      expect(joined).toBe(body(await gateway.rest('compare_refs', args)))
      expect(joined.match(/^\+step/gm)).toHaveLength(69 * 60)
      expect(results[0].text).toMatch(/69 files changed:[\s\S]*added steps\/79.txt .*\n\n---/)
      expect(results[0].text).toContain(`"head":"${story.lastStep}"`)
      expect(results[1].text.length).toBeGreaterThan(29_000)
      const onLastPage = new Set(results.at(-1).text.match(/(?<=^\+step )\d+/gm))
      expect(served).toEqual([...onLastPage].map((step) => `steps/${Number(step) + 10}.txt`))
    })
  })

  describe('get_blame', () => {
    test.skipIf(hasGit)('says that it needs a mirror, and why there is none', async () => {
      expect((await call('get_blame', { filepath: 'poem.txt' })).text).toMatch(
        /^Error: .*no blame.*the cache on disk is off/,
      )
    })

    test.runIf(hasGit)('groups lines by commit', async () => {
      const group = (name, rest) => `${story[name].slice(0, 12)} ${rest}`
      expect(body(await call('get_blame', { filepath: 'poem.txt', start_line: 8, end_line: 10 })).split('\n')).toEqual([
        group('root', '2026-01-06 Dev: Start'),
        '  8:   verse 8',
        '  9:   verse 9',
        group('edit', '2026-01-07 Other Hand: Mend a verse'),
        '  10:   better',
      ])
      expect((await call('get_blame', { filepath: 'new/name.txt' })).text).toContain(group('root', ''))
      expect((await call('get_blame', { filepath: 'win.ps1' })).text).toMatch(/Shuffle\n {2}1: two$/)
    })

    test.runIf(hasGit)('reaches every line of a long file, and clips an endless line', async () => {
      const { joined } = await followPieces(gateway.call, 'get_blame', {
        owner,
        repo: 'backend',
        filepath: 'src/billing/rates.py',
      })
      expect(joined.match(/(?<= {2})\d+(?=: RATE)/g).map(Number)).toEqual(Array.from({ length: 5000 }, (_, n) => n + 1))
      const { text } = await call('get_blame', { repo: 'backend', filepath: 'text/one-line.min.js' })
      expect([text.length < 30_000, text.endsWith('[the line goes on]')]).toEqual([true, true])
    })

    test.each([
      ['logo.png', 'is binary'],
      ['new', 'is a folder'],
    ])('%s is refused', async (filepath, why) => {
      expect((await call('get_blame', { filepath })).text).toContain(why)
    })
  })

  describe('guards', () => {
    const show = async (path) => (await call('get_commit', { repo: 'vault', ref: 'changes', path })).text

    test('a hunk inside a private key shows that it changed, and nothing of it', async () => {
      const text = await show('deploy.md')
      expect(text).toMatch(/\n-\[REDACTED:private-key\]\n\+\[REDACTED:private-key\]\n/)
      expect(text).not.toContain(SECRETS.keyBody.slice(0, 10))
    })

    test.each(['.env', 'notes.txt'])('%s, denied now or before its rename, is named and not shown', async (path) => {
      const text = await show(path)
      expect(text).toContain(`+++ b/${path}\n[Not shown: `)
      expect(text).not.toContain(SECRETS.inDeniedFile)
    })
  })
})

test('a verified signature names its signer', async () => {
  const proxy = await startProxy()
  const person = { name: 'Dev', email: 'dev@example.org', date: '2026-01-01T00:00:00Z' }
  const verification = { verified: true, reason: 'dev / 0D72', signer: { name: 'dev', email: person.email } }
  proxy.fault = when(
    /git\/commits/,
    answer(200, { sha: story.root, commit: { author: person, committer: person, message: '', verification } }),
  )
  const gateway = await useGateway(giteaEnv(proxy.url))
  expect((await gateway.call('get_commit', { owner: 'acme', repo: 'story', ref: 'v1.9' })).text).toContain(
    'Signature: Verified, by dev <dev@example.org>\nCI: none',
  )
})
