import { LRUCache } from 'lru-cache'
import type { Trace } from '../core/call.js'
import { AccessDeniedError } from '../core/errors.js'
import { detach } from '../core/text.js'
import type { FileContent } from '../sources/contract.js'
import { revealHiddenText } from './hidden-text.js'
import { marksIn, taggedMarkerFor, untag, withoutTags } from './marks.js'
import type { SecretMasker } from './secrets/masker.js'
import { redact } from './secrets/spans.js'

export interface Screened {
  readonly text: string
  /** The same, with our marks told apart from text that only looks like one. See `marks.ts`. */
  readonly tagged: string
  readonly secrets: number
  readonly hadHiddenText: boolean
}

const MAX_REMEMBERED_LENGTH = 200

/** Masks secrets and shows hidden text. Line numbers stay as they are. */
export class Screen {
  readonly #masker: SecretMasker
  /** Lasts as long as the source keeps the file, so each is screened once. */
  readonly #files = new WeakMap<FileContent, Screened>()

  /** Names, paths and headings come by again and again. */
  readonly #harmless = new LRUCache<string, true>({ max: 5000 })
  readonly #listings = new WeakMap<readonly string[], Screened>()

  constructor(masker: SecretMasker) {
    this.#masker = masker
  }

  text(raw: string): Screened {
    const isShort = raw.length <= MAX_REMEMBERED_LENGTH
    if (isShort && this.#harmless.get(raw)) return { text: raw, tagged: raw, secrets: 0, hadHiddenText: false }
    let marked = withoutTags(raw)
    const masked = this.#masker.mask(raw, (spans) => {
      marked = redact(marked, spans, taggedMarkerFor)
    })
    const text = revealHiddenText(masked.text)
    const tagged = marked === masked.text ? text : revealHiddenText(marked)
    if (isShort && tagged === raw) this.#harmless.set(detach(raw), true)
    return { text, tagged, secrets: masked.count, hadHiddenText: text !== masked.text }
  }

  lines(lines: readonly string[]): Screened {
    const screened = this.#listings.get(lines) ?? this.text(untag(lines.join('\n')))
    this.#listings.set(lines, screened)
    return screened
  }

  holdsOwnSecret(text: string): boolean {
    return this.#masker.holdsOwnSecret(text)
  }

  /** A binary file cannot be masked, so for one this only counts. */
  file(content: FileContent): Screened {
    let screened = this.#files.get(content)
    if (!screened) {
      screened = content.kind === 'text' ? this.text(content.text) : this.#binary(content.bytes)
      this.#files.set(content, screened)
    }
    return screened
  }

  #binary(bytes: Buffer): Screened {
    return { text: '', tagged: '', secrets: Number(this.#masker.holdsSecret(bytes)), hadHiddenText: false }
  }
}

/** The screen as one call uses it: it counts what was changed, and does not look at the same file twice. */
export class CallScreen {
  readonly #screen: Screen
  readonly #trace: Trace
  readonly #passed = new Set<string | Buffer>()

  constructor(screen: Screen, trace: Trace) {
    this.#screen = screen
    this.#trace = trace
  }

  text(raw: string): string {
    return this.#passed.has(raw) ? raw : this.#count(this.#screen.text(untag(raw)))
  }

  lines(lines: readonly string[]): string {
    return this.#count(this.#screen.lines(lines))
  }

  readonly holdsOwnSecret = (text: string): boolean => this.#screen.holdsOwnSecret(text)

  bytes(bytes: Buffer): Buffer {
    if (!this.#passed.has(bytes)) this.file({ kind: 'binary', bytes, size: bytes.length })
    return bytes
  }

  file(content: FileContent): FileContent {
    const screened = this.#screen.file(content)
    if (content.kind === 'binary' && screened.secrets > 0) {
      throw new AccessDeniedError(
        'The file is binary and holds a secret, which cannot be masked in it.',
        'binary_holds_secret',
      )
    }
    this.#passed.add(content.kind === 'text' ? screened.text : content.bytes)
    return content.kind === 'text' ? { ...content, text: this.#count(screened) } : content
  }

  /** For a part of a text that was screened whole: a second look at the part would take its end for the text's. */
  passCut(part: string): string {
    this.#passed.add(part)
    return part
  }

  /** For a file of which only some lines go out. Its marks are tagged, for `countMarks` to count in those. */
  uncounted(content: FileContent): string {
    return this.#screen.file(content).tagged
  }

  countMarks(lines: readonly string[]): void {
    // The lines of one private key count as one secret.
    let previous: string | undefined
    for (const line of lines) {
      const marks = marksIn(line)
      const continues = previous?.includes('private-key') && marks[0] === previous
      this.#trace.maskedSecrets += marks.length - Number(continues ?? false)
      this.#trace.showedHiddenText ||= line.includes('<U+')
      previous = marks.at(-1)
    }
  }

  #count({ text, secrets, hadHiddenText }: Screened): string {
    this.#trace.maskedSecrets += secrets
    this.#trace.showedHiddenText ||= hadHiddenText
    return text
  }
}
