import { foldText } from '../../core/text.js'

function partsOf(list: string): string[] {
  return list
    .split(',')
    .map((part) => part.trim())
    .filter(Boolean)
}

/** A comma-separated list of labels, in any letter case. A label with commas in it spans several parts. */
export class LabelFilter {
  readonly parts: readonly string[]
  readonly #folded: readonly string[]

  constructor(list: string) {
    this.parts = partsOf(list)
    this.#folded = this.parts.map(foldText)
  }

  /** The parts that these labels do not account for. */
  lacking(labels: Iterable<string>): string[] {
    const covered = new Set([...labels].flatMap((label) => this.#indexesOf(label)))
    return this.parts.filter((_, at) => !covered.has(at))
  }

  /** Returns likely spellings of one wanted label, or none if all hold commas, which Gitea cannot search for. */
  spellings(known: readonly string[]): string[] {
    const [part] = this.lacking(known.filter((label) => label.includes(',')))
    if (part === undefined) return []
    const lower = part.toLowerCase()
    const capitalised = [/^./u, /(?<![\p{L}\p{N}])\p{L}/gu].map((at) =>
      lower.replace(at, (letter) => letter.toUpperCase()),
    )
    const seen = known.filter((label) => foldText(label) === foldText(part))
    return [...new Set([part, lower, ...capitalised, part.toUpperCase(), ...seen])]
  }

  #indexesOf(label: string): number[] {
    const own = partsOf(label).map(foldText)
    return this.#folded.flatMap((_, start) =>
      own.every((part, at) => this.#folded[start + at] === part) ? own.map((_part, at) => start + at) : [],
    )
  }
}
