import { ExternalServiceError } from '../core/errors.js'
import type { RepositoryName } from '../core/links.js'
import { markCursor, type RedactedText } from '../core/redacted-text.js'
import { clip, compareText, detach, showControls } from '../core/text.js'
import type { Policy } from '../policy/guards.js'
import { isTest, isVendored, roleOf } from '../search/file-kinds.js'
import type { FileMatches } from '../search/scan.js'
import type { Definition } from '../symbols/definition.js'
import { extensionOf } from '../symbols/languages.js'
import { fitsQualifiers, nearness, parseSymbolName, type SymbolName } from '../symbols/names.js'
import { type OutlineDeps, type Outlined, outlinePath } from './outline.js'
import { excerptOf, lineAround, type PendingText, pending } from './pending-lines.js'
import { type ScanCoverage, type ScanningDeps, startScan } from './scanning.js'
import type { SearchScope } from './search-targets.js'
import { nearMatcher, type SymbolMatches, symbolMatcher, type Use } from './symbol-matchers.js'

export interface SymbolQuery extends SearchScope {
  readonly name: string
  readonly page?: number
}

export interface FoundDefinition {
  readonly repository: string
  readonly path: string
  readonly commit: string
  readonly startLine: number
  readonly endLine: number
  /** Such as `Issue.LoadRepo`. */
  readonly fullName: string
  readonly fitsQualifiers: boolean
  /** `owner/repo/path:START-END: signature`. */
  readonly line: PendingText
  /** Its first lines, numbered, from the comment above it. Only the first definition that fits has them. */
  readonly body?: { readonly text: PendingText; readonly lastLine: number }
}

export interface FileUses {
  readonly isTest: boolean
  readonly count: number
  /** The file's name, then a line for each enclosing definition, or with `quotesLines` for each use. */
  show(quotesLines: boolean): ReturnType<PendingText>
}

export interface SymbolSearch extends SymbolName {
  /** Source first, then examples and migrations, vendored code, and tests. */
  readonly definitions: readonly FoundDefinition[]
  readonly uses: readonly FileUses[]
  /** How often it stands in comments and strings. Counted only with the uses. */
  readonly inProse: number
  /** Files that hold the name and were not understood. */
  readonly gaps: readonly { readonly file: string; readonly extension: string; readonly why: 'language' | 'syntax' }[]
  readonly coverage: ScanCoverage
}

export interface SymbolDeps extends OutlineDeps, ScanningDeps {}

const MAX_BODY_LINES = 200
const MAX_BODY_LINE_CHARS = 300
const MAX_LEADING_LINES = 20
const MAX_QUOTED_USES = 30
const MAX_NEAR_NAMES = 8
const NEAR_MS = 2000
const LEADING_LINE = /^\s*(\/\/|\/\*|\*|#(?!\s*(include|define|if|endif|!))|@\w)/

/** Definitions and their uses, for one call. They are found in redacted text, so a secret is never a name. */
export class Symbols {
  readonly #deps: SymbolDeps
  readonly #policy: Policy

  constructor(deps: SymbolDeps, policy: Policy) {
    this.#deps = deps
    this.#policy = policy
  }

  outline(name: RepositoryName, path: string, ref: string | undefined): Promise<Outlined> {
    return outlinePath(this.#deps, this.#policy, name, path, ref)
  }

  async find(query: SymbolQuery, wantsUses: boolean): Promise<SymbolSearch> {
    const wanted = parseSymbolName(query.name)
    const matcher = symbolMatcher(wanted.name, wantsUses, this.#deps.outlines, this.#policy.call.signal)
    const { files, coverage } = await startScan(this.#deps, this.#policy, query, matcher)
    const [definitions, uses, gaps]: [
      [number, FoundDefinition][],
      [number, FileUses][],
      SymbolSearch['gaps'][number][],
    ] = [[], [], []]
    let [hasBody, inProse] = [wantsUses, 0]
    for await (const found of files) {
      const { path, target, matches } = found
      const lateness = 4 * (isTest(path) ? 3 : isVendored(path) ? 2 : Number(roleOf(path) === 'example'))
      for (const definition of matches.definitions) {
        const fits = fitsQualifiers(wanted, definition, path)
        const rank = lateness + 2 * Number(definition.kind === 'member') + Number(definition.isPrototype ?? false)
        definitions.push([rank, this.#describe(found, definition, fits, fits && !hasBody)])
        hasBody ||= fits
      }
      if (matches.uses.length > 0) uses.push([lateness, this.#usesIn(found)])
      inProse += matches.inProse ?? 0
      if (matches.gap)
        gaps.push({ file: `${target.tree.repository}/${path}`, extension: extensionOf(path), why: matches.gap })
    }
    const inOrder = <T>(ranked: [number, T][]): T[] => ranked.sort(([a], [b]) => a - b).map(([, each]) => each)
    return { ...wanted, definitions: inOrder(definitions), uses: inOrder(uses), inProse, gaps, coverage }
  }

  /** Defined names that are like this one, nearest first. It gives up after a short while. */
  async nearNames(query: SymbolQuery): Promise<string[]> {
    const { name } = parseSymbolName(query.name)
    const { call, redactor } = this.#policy
    const signal = AbortSignal.any([call.signal, AbortSignal.timeout(NEAR_MS)])
    const names = new Map<string, string>()
    try {
      const policy = { ...this.#policy, call: { ...call, signal } }
      const { files } = await startScan(this.#deps, policy, query, nearMatcher(name, this.#deps.outlines, signal))
      for await (const { target, matches } of files)
        for (const definition of matches.definitions) names.set(definition.name, target.tree.repository)
    } catch (error) {
      if (call.signal.aborted || !(signal.aborted || error instanceof ExternalServiceError)) throw error
    }
    const distanceOf = (each: string): number => nearness(name, each) ?? 0
    const nearest = [...names]
      .sort(([a], [b]) => distanceOf(a) - distanceOf(b) || compareText(a, b))
      .slice(0, MAX_NEAR_NAMES)
    for (const [, repository] of nearest) call.trace.recordServed(repository)
    return nearest.map(([each]) => redactor.redact(each).text)
  }

  #describe(
    { target: { tree }, path, file }: FileMatches<SymbolMatches>,
    definition: Definition,
    fits: boolean,
    wantsBody: boolean,
  ): FoundDefinition {
    const { startLine, endLine, signature } = definition
    const [location, name] = [tree.locate(path), this.#nameOf(tree.repository, path)]
    const excerpt = excerptOf(file.redacted, ...signature)
    const text = `${name.text}:${startLine}-${endLine}: ${excerpt.text.replace(/\s*[{;]$/, '')}`
    const body = wantsBody ? bodyOf(file.redacted, definition) : undefined
    return {
      repository: tree.repository,
      path,
      commit: tree.commit,
      startLine,
      endLine,
      fullName: fullNameOf(definition),
      fitsQualifiers: fits,
      line: pending(this.#policy, location, text, [...name.marks, ...excerpt.marks]),
      body: body && { text: pending(this.#policy, location, body.text, body.marks), lastLine: body.lastLine },
    }
  }

  #usesIn({ target: { tree }, path, file, matches: { uses } }: FileMatches<SymbolMatches>): FileUses {
    const [location, name] = [tree.locate(path), this.#nameOf(tree.repository, path)]
    const placeOf = ({ within }: Use): string => (within ? showControls(fullNameOf(within)) : '(top level)')
    const linesIn = new Map<string, number[]>()
    for (const use of uses)
      linesIn
        .set(placeOf(use), linesIn.get(placeOf(use)) ?? [])
        .get(placeOf(use))
        ?.push(use.line)
    const brief = [name.text, ...[...linesIn].map(([place, lines]) => `  ${place}: ${lines.join(', ')}`)].join('\n')
    const quotes = uses.slice(0, MAX_QUOTED_USES).map((use) => ({ use, ...lineAround(file.redacted, use.at) }))
    const quoted = [name.text, ...quotes.map(({ use, text }) => `  ${placeOf(use)}: ${use.line}: ${text}`)].join('\n')
    const marks = [...name.marks, ...quotes.flatMap((quote) => quote.marks)]
    return fileUses(
      isTest(path),
      uses.length,
      pending(this.#policy, location, detach(brief), name.marks),
      pending(this.#policy, location, detach(quoted), marks),
    )
  }

  #nameOf(repository: string, path: string): RedactedText {
    return this.#policy.redactor.redact(showControls(`${repository}/${path}`))
  }
}

/** This is a separate function so that its closure does not keep the file's text in memory. */
function fileUses(isTest: boolean, count: number, brief: PendingText, quoted: PendingText): FileUses {
  return { isTest, count, show: (quotesLines) => (quotesLines && count <= MAX_QUOTED_USES ? quoted : brief)() }
}

function fullNameOf({ owners, name }: Definition): string {
  return [...owners.slice(-1), name].join('.')
}

function bodyOf(
  { text, marks }: RedactedText,
  { startLine, endLine }: Definition,
): RedactedText & { lastLine: number } {
  const lastLine = Math.min(endLine, startLine + MAX_BODY_LINES - 1)
  const lines = text.split('\n', lastLine)
  let first = startLine
  while (first > Math.max(1, startLine - MAX_LEADING_LINES) && LEADING_LINE.test(lines[first - 2] ?? '')) first -= 1
  const offsetOf = (line: number): number => lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0)
  const numbered = lines
    .slice(first - 1)
    .map((line, at) => `${first + at}: ${clip(line.replace(/\r$/, ''), MAX_BODY_LINE_CHARS)}`)
  return {
    text: detach(numbered.join('\n')),
    marks: markCursor(marks)(offsetOf(first), offsetOf(lastLine + 1)),
    lastLine,
  }
}
