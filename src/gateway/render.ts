import type { Trace } from '../core/call.js'
import { ValidationError } from '../core/errors.js'
import { plural } from '../core/text.js'
import type { Redactor } from '../redaction/redactor.js'
import type { Revision } from '../sources/tree.js'
import type { Arguments } from '../tools/define-tool.js'
import { READ_AS_TEXT } from '../tools/file-remarks.js'
import type { FileOutput, Output, Picture } from '../tools/output.js'
import { imageTypeOf } from './images.js'
import type { PageDigests } from './pager/page-watch.js'
import { cutPiece } from './pager/pager.js'

export type Block = { type: 'text'; text: string } | { type: 'image'; data: string; mimeType: string }

export interface RenderOptions {
  readonly args: Arguments
  /** The most characters of text that the whole result may have. */
  readonly budget: number
  readonly supportsImages: boolean
  readonly trace: Trace
  readonly redactor: Redactor
  /** See `PageWatch.continues`. `call` tells one listing of this caller and tool from another. */
  readonly continues?: (call: string, page: number, digests: PageDigests) => boolean | undefined
  /** Builds the call for the next piece from the arguments that change. */
  readonly nextCall: (changes: Arguments) => [tool: string, args: Arguments]
}

/** A result in its parts, all redacted. A part that it lacks is empty. */
export interface Rendered {
  readonly heading: string
  /** `undefined` for a picture alone. */
  readonly body: string | undefined
  readonly remarks: string
  readonly image?: Block
}

type Body = Partial<Pick<Rendered, 'body' | 'image'>> & { readonly remark?: string }

/** Room reserved for the heading, the closing line and the remarks, apart from the arguments that they repeat. */
const FRAME_CHARS = 700
const MIN_ROOM = 100

/** Redacts a tool's output, and cuts it to the budget. */
export async function render(output: Output, options: RenderOptions): Promise<Rendered> {
  const { trace, redactor } = options
  const heading = 'heading' in output ? redactAndRecord(output.heading, options) : ''
  const ownRemarks = output.remarks?.map((remark) => remark && redactAndRecord(remark, options)) ?? []
  const { body, image, remark } = await renderBody(output, options)
  const remarks = [
    ...revisionsOf(output).map(([name, revision]) => describeRevision(name, revision, redactor)),
    remark,
    ...ownRemarks,
    ...[...trace.remarks].map((text) => redactor.redact(text).text),
    trace.maskedSecrets > 0 && `${plural(trace.maskedSecrets, 'secret')} masked as [REDACTED:kind].`,
    trace.showedHiddenText && 'Hidden characters are shown as <U+XXXX>.',
  ]
  return { heading, body, image, remarks: remarks.filter(Boolean).join('\n') }
}

export function textOf({ heading, body = '' }: Rendered): string {
  return heading ? `${heading}\n\n${body}` : body
}

export function toBlocks(rendered: Rendered): Block[] {
  const { body, remarks, image } = rendered
  const notes: Block[] = remarks ? [{ type: 'text', text: remarks }] : []
  const images = image ? [image] : []
  return body === undefined ? [...images, ...notes] : [{ type: 'text', text: textOf(rendered) }, ...notes, ...images]
}

export function redactAndRecord(raw: string, { redactor, trace }: Pick<RenderOptions, 'redactor' | 'trace'>): string {
  const { text, marks } = redactor.redact(raw)
  trace.recordMarks(marks)
  return text
}

async function renderBody(output: Output, options: RenderOptions): Promise<Body> {
  if (output.kind === 'statement') return { body: redactAndRecord(output.text, options) }
  if (output.kind === 'picture') return renderPicture(output, options)
  if (output.kind === 'file' && !output.file.facts.decoding) return renderBinary(output, options)

  const { text, shown, next, digests } = await cutPiece(
    output,
    Number(options.args.page ?? 1),
    roomIn(options),
    options,
  )
  if (digests) remarkOnShift(output, digests, options)
  const showing = shown && `Showing ${shown}.${next ? ` Next: ${nextCall(output, next, options)}` : ''}`
  // Callers of read_file rely on its text having no closing line.
  const isInText = next && !(output.kind === 'file' && 'offset' in output.range)
  return isInText ? { body: `${text}\n[${showing}]` } : { body: text, remark: showing }
}

function remarkOnShift(output: Output, digests: PageDigests, { args, continues, trace }: RenderOptions): void {
  if (!continues) return
  const { page = 1, ...others } = { ...args, ...commitsOf(output) } as Arguments
  const isInOrder = continues(JSON.stringify(Object.entries(others).sort()), Number(page), digests)
  if (isInOrder === false)
    trace.remarks.add(
      'The result has changed since the page before, so this page may repeat or skip some of it. Start again from page 1.',
    )
  else if (isInOrder === undefined && revisionsOf(output).length === 0)
    trace.remarks.add('If the result has changed since the page before, this page may repeat or skip some of it.')
}

function commitsOf(output: Output): Arguments {
  return Object.fromEntries(revisionsOf(output).map(([name, { commit }]) => [name, commit]))
}

/** The next call names the commits, so that a push in between cannot mix two versions. */
function nextCall(output: Output, next: Arguments, options: RenderOptions): string {
  const redactStrings = (_name: string, value: unknown): unknown =>
    typeof value === 'string' ? options.redactor.redact(value).text : value
  const [tool, args] = options.nextCall({ ...commitsOf(output), ...next })
  return `${tool}(${JSON.stringify(args, redactStrings)})`
}

function renderPicture({ bytes }: Picture, { supportsImages }: RenderOptions): Body {
  const data = bytes.toString('base64')
  if (supportsImages) return { image: { type: 'image', data, mimeType: 'image/png' } }
  return { body: data, remark: `A PNG of ${bytes.length} bytes, as base64.` }
}

function renderBinary({ file, isPictureOnly }: FileOutput, options: RenderOptions): Body {
  const bytes = file.bytes()
  if (isPictureOnly && !imageTypeOf(bytes))
    throw new ValidationError('The file is binary. Only text, pictures, notebooks, PDF and Word files can be opened.')
  const mimeType = options.supportsImages && imageTypeOf(bytes)
  if (mimeType) {
    const image: Block = { type: 'image', data: bytes.toString('base64'), mimeType }
    return { body: `[${mimeType}, ${bytes.length} bytes, attached]`, image }
  }
  const maxBytes = Math.floor(roomIn(options) / 4) * 3
  if (bytes.length > maxBytes) {
    throw new ValidationError(
      `The file is binary, and ${bytes.length} bytes long; as base64, one result holds ${maxBytes}.` +
        (file.facts.document ? ` ${READ_AS_TEXT}` : '') +
        (options.supportsImages ? ' POST /mcp/tool/call has room for more.' : ''),
    )
  }
  return { body: bytes.toString('base64'), remark: `A binary file of ${bytes.length} bytes, as base64.` }
}

/** Leaves out the arguments that change from page to page: the cuts must fall in the same places every time. */
function roomIn({ args: { ref, base, head, page, ...others }, budget }: RenderOptions): number {
  return Math.max(MIN_ROOM, budget - FRAME_CHARS - 2 * JSON.stringify(others).length)
}

function revisionsOf({ revision, revisions = {} }: Output): [argument: string, Revision][] {
  return revision ? [['ref', revision]] : Object.entries(revisions)
}

function describeRevision(argument: string, { ref, commit, shadowsBranch }: Revision, redactor: Redactor): string {
  const named = `${argument === 'ref' ? 'Commit' : `Commit of ${argument}`}: ${commit}`
  if (!shadowsBranch) return named
  return `${named}\nThis is the tag. A branch has the same name: read it with ${argument} "refs/heads/${redactor.redact(ref).text}".`
}
