import iconv from 'iconv-lite'
import type { Git } from '../../clients/git.js'
import { gitFailure } from '../../clients/git-process.js'
import type { Call } from '../../core/call.js'
import { decodeText } from '../../core/decode.js'
import { ValidationError } from '../../core/errors.js'
import { memoize } from '../../core/memoize.js'
import { foldText } from '../../core/text.js'
import type { Blame, Changes, Commit, CommitQuery, FileChange, History, Person } from '../history.js'
import { isByAuthor } from '../history.js'
import { isFullId } from '../refs.js'
import type { TreeEntry } from '../tree.js'
import { treeEntry } from '../tree-entries.js'

const FIRST_BATCH = 64
const MAX_IGNORE_LIST_BYTES = 256 * 1024
/** Git compares at most this many added files with as many deleted ones, to find those that were also edited. */
const RENAME_LIMIT = 1000
const BLAME_HEADER = /(?:^|\n)([0-9a-f]{40,64}) \d+ (\d+) (\d+)(?=\n)/g
const NO_PROGRAMS = ['--no-ext-diff', '--no-textconv']
const DIFF_TREE = ['diff-tree', '-r', '-z', '--raw', '--no-abbrev', '--ignore-submodules=none', ...NO_PROGRAMS]
/** The empty tree's id for SHA-1 and SHA-256, keyed by length. Git knows it even where it is not stored. */
const EMPTY_TREE: Record<number, string> = {
  40: '4b825dc642cb6eb9a060e54bf8d69288fbee4904',
  64: '6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321',
}

/** Reads history from a git folder. It prefers plumbing commands, which ignore the settings that run programs. */
export class GitHistory implements History {
  readonly #git: Git
  readonly #gitDir: string
  readonly #signal: AbortSignal
  readonly #fallbackEncodings: readonly string[] | undefined

  constructor(git: Git, gitDir: string, { signal, fallbackEncodings }: Call) {
    this.#git = git
    this.#gitDir = gitDir
    this.#signal = signal
    this.#fallbackEncodings = fallbackEncodings
  }

  async commit(id: string): Promise<Commit> {
    const object = await this.#git.read(this.#gitDir, id, this.#signal)
    if (object?.type !== 'commit') throw gitFailure()
    return parseCommit(id, object.content, this.#fallbackEncodings)
  }

  async *commits({ head, exclude, path, author, since, until }: CommitQuery): AsyncGenerator<Commit> {
    if (path) refuseUndecodable(path)
    const filters = [
      author !== undefined && authorFilter(author),
      since !== undefined && `--max-age=${Math.max(0, Math.ceil(since / 1000))}`,
      until !== undefined && `--min-age=${Math.max(0, Math.floor(until / 1000))}`,
      ['--end-of-options', head, ...(exclude ? [`^${exclude}`] : []), '--', ...(path ? [path] : [])],
    ].flatMap((args) => args || [])
    for (let skip = 0, count = FIRST_BATCH; ; skip += count, count = Math.min(count * 4, 4096)) {
      const ids =
        (await this.#run(['rev-list', `--skip=${skip}`, `--max-count=${count}`, ...filters])).match(/\w+/g) ?? []
      const commits = await Promise.all(ids.map((id) => this.commit(id)))
      yield* commits.filter((commit) => isByAuthor(commit, author))
      if (ids.length < count) return
    }
  }

  async mergeBase(base: string, head: string): Promise<string | undefined> {
    return (await this.#git.run(this.#gitDir, ['merge-base', base, head], { signal: this.#signal }))?.toString().trim()
  }

  async changes(from: string | undefined, to: string): Promise<Changes> {
    if (from && !(await this.#git.describe(this.#gitDir, from, this.#signal)))
      return { files: [], findsEditedRenames: true, isCutOff: true }
    const files = parseRawDiff(
      await this.#run([...DIFF_TREE, '-M', `-l${RENAME_LIMIT}`, from ?? EMPTY_TREE[to.length] ?? '', to]),
    )
    const [added, deleted] = [files.filter(({ before }) => !before), files.filter(({ after }) => !after)]
    return { files, findsEditedRenames: added.length * deleted.length <= RENAME_LIMIT ** 2 }
  }

  async blame(commit: string, path: string, first: number, last: number): Promise<Blame> {
    refuseUndecodable(path)
    const options = ['--incremental', '--no-textconv', '--no-ignore-revs-file', `-L${first},${last}`]
    const ignored = await this.#ignoredByBlame(commit)
    const skips = ignored === 'faulty' ? [] : [...ignored].map((id) => `--ignore-rev=${id}`)
    const output = await this.#run(['blame', ...options, ...skips, commit, '--', path])
    const readCommit = memoize((id: string) => this.commit(id))
    const runs = [...output.matchAll(BLAME_HEADER)].map(async ([, id = '', start, count]) => ({
      first: Number(start),
      last: Number(start) + Number(count) - 1,
      commit: await readCommit(id),
    }))
    return { runs: (await Promise.all(runs)).sort((left, right) => left.first - right.first), ignored }
  }

  async #ignoredByBlame(commit: string): Promise<Blame['ignored']> {
    const describe = (name: string): ReturnType<Git['describe']> => this.#git.describe(this.#gitDir, name, this.#signal)
    const file = await describe(`${commit}:.git-blame-ignore-revs`)
    if (file?.type !== 'blob') return new Set()
    if (file.size > MAX_IGNORE_LIST_BYTES) return 'faulty'
    const text = (await this.#git.read(this.#gitDir, file.id, this.#signal))?.content.toString() ?? ''
    const ids = text.split('\n').flatMap((line) => line.replace(/#.*/, '').trim() || [])
    if (!ids.every(isFullId)) return 'faulty'
    // Git skips an unknown commit in the ignore file, but fails on one that is given as an option.
    const found = await Promise.all(ids.map((id) => describe(`${id}^{commit}`)))
    return new Set(found.flatMap((object) => object?.id ?? []))
  }

  async #run(args: readonly string[]): Promise<string> {
    const output = await this.#git.run(this.#gitDir, args, { signal: this.#signal })
    if (!output) throw gitFailure()
    return output.toString()
  }
}

/** Git ignores case only in ASCII, so every non-ASCII author is let through too, for `isByAuthor` to check. */
function authorFilter(author: string): string[] {
  const literal = foldText(author).replace(/[$()*+.?[\\^{|]/g, '\\$&')
  return ['--extended-regexp', '--regexp-ignore-case', `--author=${literal}`, '--author=[^ -~]']
}

function refuseUndecodable(path: string): void {
  if (path.includes('\ufffd'))
    throw new ValidationError(`The name of "${path}" is not UTF-8, so git cannot be asked about it. Give its folder.`)
}

/** Each change is `:MODE MODE ID ID STATUS`, a path, and for a rename a second path, all ended by NUL. */
function parseRawDiff(output: string): FileChange[] {
  const fields = output.split('\0')
  const files: FileChange[] = []
  for (let at = 0; at < fields.length - 1; ) {
    const [oldMode, newMode, oldId, newId, status = ''] = (fields[at++] ?? '').slice(1).split(' ')
    const oldPath = fields[at++]
    const newPath = status.startsWith('R') ? fields[at++] : oldPath
    files.push({ before: side(oldPath, oldMode, oldId), after: side(newPath, newMode, newId) })
  }
  return files
}

function side(path: string = '', mode: string = '', id: string = ''): TreeEntry | undefined {
  return Number(mode) === 0 ? undefined : treeEntry(path, mode, id)
}

/** A commit object is header lines, an empty line, and the message. */
export function parseCommit(id: string, bytes: Buffer, fallbacks?: readonly string[]): Commit {
  const encoding = /^encoding (\S+)$/m.exec(bytes.toString('latin1', 0, bytes.indexOf('\n\n')))?.[1]
  const text =
    encoding && iconv.encodingExists(encoding)
      ? iconv.decode(bytes, encoding)
      : (decodeText(bytes, { fallbacks })?.text ?? bytes.toString())
  const gap = `${text}\n\n`.indexOf('\n\n')
  const headers = text.slice(0, gap).split('\n')
  const values = (name: string): string[] =>
    headers.filter((line) => line.startsWith(`${name} `)).map((line) => line.slice(name.length + 1))
  return {
    id,
    parents: values('parent').filter((parent) => /^[0-9a-f]+$/.test(parent)),
    author: parsePerson(values('author')[0]),
    committer: parsePerson(values('committer')[0]),
    message: text.slice(gap + 2),
    isSigned: headers.some((line) => line.startsWith('gpgsig')),
  }
}

function parsePerson(line: string = ''): Person {
  const [, name = '', email = '', seconds] = /^([^<]*)<([^>]*)> *(\d+)?/.exec(line) ?? []
  return { name: name.trim(), email, time: Number(seconds ?? 0) * 1000 }
}
