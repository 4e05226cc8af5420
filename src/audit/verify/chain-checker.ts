import { plural } from '../../core/text.js'
import {
  type ChainFields,
  ChainHasher,
  type ChainHead,
  formatHead,
  GENESIS,
  readChainFields,
  UNKEYED,
} from '../chain.js'
import { asFields, parseFields } from '../entry.js'
import { HEAD_LOST_REASON, isPartialLine, PARTIAL_LINE_REASON, PartialLinesDigest } from '../partial-lines.js'
import { badLine, definiteFault, type FaultDiagnosis, gap, otherKey, outOfSequence } from './faults.js'
import { checkKnownHeads, type KnownHead } from './known-heads.js'
import { formatLocation, type LineLocation, type Note, type VerifyResult } from './result.js'
import { timeOf, timeOfUnchained } from './unchained.js'

const MAX_NOTES = 20
const HEAD_LOST_TEXT = Buffer.from(`"client_ip": null, "reason": "${HEAD_LOST_REASON}"`)
const HEAD_LOST_NOTE = 'The head file was lost, or the key changed. A cut just before here would not show.'
const WITHOUT_KEY = new ChainHasher()

/** Follows the chain through the lines that it is given, in constant memory. */
export class ChainChecker {
  readonly #hasher: ChainHasher
  readonly #keyedFrom: number
  readonly #knownHeads: readonly KnownHead[]
  readonly #notes: Note[] = []
  readonly #counts = { entries: 0, unchained: 0, torn: 0, beforeKey: 0, notes: 0 }
  #first: ChainFields | undefined
  #last: ChainHead | undefined
  #end: LineLocation | undefined
  #partial: { readonly location: LineLocation; readonly digest: PartialLinesDigest } | undefined
  #latestUnchained: { readonly location: LineLocation; readonly time: number } | undefined
  #diagnosis: FaultDiagnosis | undefined

  constructor(hasher: ChainHasher, keyedFrom: number, knownHeads: readonly KnownHead[]) {
    this.#hasher = hasher
    this.#keyedFrom = keyedFrom
    this.#knownHeads = knownHeads
  }

  check(line: Buffer, location: LineLocation): void {
    const fields = readChainFields(line)
    if (!this.#diagnosis) {
      this.#diagnosis = fields ? this.#checkEntry(line, fields, location) : this.#checkOther(line, location)
      // If the fault lies in a partial line before this one, this line is already evidence about it.
      if (!this.#partial) return
    }
    if (fields) this.#diagnosis?.observe?.(fields)
  }

  endFile(): void {
    if (!this.#diagnosis) this.#acceptPartialLines('No later entry records it.')
  }

  finish(files: readonly string[]): VerifyResult {
    const { entries, unchained, torn } = this.#counts
    const end = { file: this.#end?.file ?? files.at(-1) ?? '', line: (this.#end?.line ?? 0) + 1 }
    const isEmpty = entries + unchained === 0
    if (entries > 0 && this.#counts.beforeKey === entries)
      this.#diagnosis ??= definiteFault(
        end,
        'unkeyed',
        `The log ends before entry ${this.#keyedFrom}, so none has the key.`,
      )
    const fault =
      (this.#diagnosis ?? checkKnownHeads(this.#knownHeads, this.#first, this.#last, end, isEmpty))?.fault() ?? null
    const head = this.#last ? formatHead(this.#last) : null
    const keyed = this.#hasher.chain !== UNKEYED
    return { whole: !fault, keyed, files, entries, head, unchained, torn, fault, notes: this.#allNotes() }
  }

  #checkEntry(line: Buffer, fields: ChainFields, location: LineLocation): FaultDiagnosis | undefined {
    const previous = this.#last ?? (this.#counts.unchained > 0 || fields.seq === 1 ? GENESIS : undefined)
    if (this.#partial && !recordsPartialLines(line, this.#partial.digest))
      return badLine(this.#partial.location, this.#last, true)
    this.#acceptPartialLines('The next entry records it.')

    const hasOurKey = fields.chain === this.#hasher.chain
    const hasher = hasOurKey ? this.#hasher : fields.chain === UNKEYED ? WITHOUT_KEY : undefined
    if (hasher && !hasher.matches(line, fields)) return badLine(location, this.#last, true)
    // `--keyed-from` excuses only the entries before the first one that has the key.
    const beforeKey = fields.seq < this.#keyedFrom && this.#counts.beforeKey === this.#counts.entries
    if (!hasOurKey && !beforeKey) return otherKey(location, fields, this.#hasher.chain)

    if (previous ? fields.seq > previous.seq + 1 : !fields.startsFile) return gap(location, fields, previous)
    if (previous && (fields.seq <= previous.seq || fields.prev !== previous.hash))
      return outOfSequence(location, fields, previous)
    const latest = this.#first ? undefined : this.#latestUnchained
    if (latest && latest.time > (timeOf(line) ?? Infinity))
      return definiteFault(
        latest.location,
        'inserted',
        'This line has no chain, yet it is dated after the chain began.',
      )
    const knownHead = this.#knownHeads.find(
      ({ seq, hash }) =>
        (seq === fields.seq && hash !== fields.hash) || (seq === fields.seq - 1 && hash !== fields.prev),
    )
    if (knownHead)
      return definiteFault(
        location,
        'rewritten',
        `Entry ${knownHead.seq} differs from ${knownHead.source}: the chain was made anew.`,
      )

    if (line.includes(HEAD_LOST_TEXT)) this.#note('head_lost', location, HEAD_LOST_NOTE)
    this.#counts.entries += 1
    this.#counts.beforeKey += Number(!hasOurKey)
    this.#first ??= fields
    this.#last = fields
    this.#end = location
    return undefined
  }

  #checkOther(line: Buffer, location: LineLocation): FaultDiagnosis | undefined {
    if (isPartialLine(line)) {
      this.#partial ??= { location, digest: new PartialLinesDigest() }
      this.#partial.digest.add(line)
      return undefined
    }
    const time = this.#last ? undefined : timeOfUnchained(line)
    if (time === undefined) return badLine(this.#partial?.location ?? location, this.#last, false)
    this.endFile()
    this.#counts.unchained += 1
    if (time > (this.#latestUnchained?.time ?? -Infinity)) this.#latestUnchained = { location, time }
    return undefined
  }

  #acceptPartialLines(explanation: string): void {
    if (!this.#partial) return
    this.#counts.torn += this.#partial.digest.lines
    this.#note('crash', this.#partial.location, `A torn line, as a crash or a full disk leaves. ${explanation}`)
    this.#partial = undefined
  }

  #note(kind: Note['kind'], location: LineLocation, message: string): void {
    if (++this.#counts.notes <= MAX_NOTES)
      this.#notes.push({ kind, message: `${formatLocation(location)}: ${message}` })
  }

  #allNotes(): Note[] {
    const { unchained, beforeKey, notes } = this.#counts
    const start = this.#first?.seq ?? 1
    const all = [...this.#notes]
    const add = (kind: Note['kind'], message: string): number => all.push({ kind, message })
    if (notes > MAX_NOTES) add('more', `Not listed: ${notes - MAX_NOTES} more torn lines or lost heads.`)
    if (unchained > 0)
      add('unchained', `${plural(unchained, 'unchained line')} before the chain began: nothing vouches for those.`)
    if (start > 1)
      add('late_start', `These files begin at entry ${start}. Earlier entries were rotated away or deleted.`)
    if (beforeKey > 0)
      add('before_key', `${plural(beforeKey, 'entry', 'entries')} from before this key: it does not vouch for those.`)
    return all
  }
}

function recordsPartialLines(line: Buffer, digest: PartialLinesDigest): boolean {
  const fields = parseFields(line)
  return fields?.reason === PARTIAL_LINE_REASON && asFields(fields.details)?.sha256 === digest.finish()
}
