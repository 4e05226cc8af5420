import type { Trace } from '../core/call.js'
import { ValidationError } from '../core/errors.js'
import { plural } from '../core/text.js'
import type { Revision } from '../sources/contract.js'
import type { Arguments } from '../tools/define-tool.js'
import type { Binary, Excerpt, Listing, Output, Picture, Rows } from '../tools/output.js'
import { cutLines, cutRows, type Piece } from './cut.js'
import { imageTypeOf } from './images.js'
import type { PageDigests } from './page-watch.js'
import { cutPage } from './pager.js'

export type Block = { type: 'text'; text: string } | { type: 'image'; data: string; mimeType: string }

export interface Rendering {
  readonly args: Arguments
  /** Characters of text in the whole result. */
  readonly budget: number
  readonly showsImages: boolean
  readonly trace: Trace
  /** For the caller's own arguments, which the result repeats. */
  readonly screen: (text: string) => string
  /** See `PageWatch.continues`. `call` tells one listing of this caller and tool from another. */
  readonly continues?: (call: string, page: number, digests: PageDigests) => boolean | undefined
  /** The call that gives the next piece, from the arguments that change. */
  readonly nextCall: (changes: Arguments) => [tool: string, args: Arguments]
}

interface Body {
  readonly text?: string
  readonly image?: Block
  readonly remark?: string
}

/** Room for the heading, the closing line and the remarks, beside the arguments that they repeat. */
const FRAME_CHARS = 700
const MIN_ROOM = 100

/** A tool's output as the blocks of a result that fits the budget. */
export async function render(output: Output, rendering: Rendering): Promise<Block[]> {
  const { text, image, remark } = await renderBody(output, rendering)
  const { maskedSecrets, showedHiddenText } = rendering.trace
  const remarks = [
    ...revisionsOf(output).map(([name, revision]) => describeRevision(name, revision, rendering)),
    remark,
    ...(output.remarks ?? []),
    ...[...rendering.trace.remarks].map(rendering.screen),
    maskedSecrets > 0 && `${plural(maskedSecrets, 'secret')} masked as [REDACTED:kind].`,
    showedHiddenText && 'Hidden characters are shown as <U+XXXX>.',
  ].filter(Boolean)
  const notes: Block[] = remarks.length > 0 ? [{ type: 'text', text: remarks.join('\n') }] : []
  const images = image ? [image] : []
  return text === undefined ? [...images, ...notes] : [{ type: 'text', text }, ...notes, ...images]
}

async function renderBody(output: Output, rendering: Rendering): Promise<Body> {
  if (output.kind === 'statement') {
    const { text, shown, next } = output
    return { text, remark: shown && `Showing ${shown}.${next ? ` Next: ${nextCall(output, next, rendering)}` : ''}` }
  }
  if (output.kind === 'binary') return renderBinary(output, rendering)
  if (output.kind === 'picture') return renderPicture(output, rendering)
  const { text, shown, next, digests } = await cut(output, roomIn(rendering), rendering.trace)
  if (digests) remarkOnShift(output, digests, rendering)
  const body = output.heading ? `${output.heading}\n\n${text}` : text
  if (!next) return { text: body, remark: shown && `Showing ${shown}.` }
  return { text: `${body}\n[Showing ${shown}. Next: ${nextCall(output, next, rendering)}]` }
}

function remarkOnShift(output: Output, digests: PageDigests, { args, continues, trace }: Rendering): void {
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

/** It names the commits, so that a push in between cannot splice two versions. */
function nextCall(output: Output, next: Arguments, rendering: Rendering): string {
  const screenStrings = (_name: string, value: unknown): unknown =>
    typeof value === 'string' ? rendering.screen(value) : value
  const [tool, args] = rendering.nextCall({ ...commitsOf(output), ...next })
  return `${tool}(${JSON.stringify(args, screenStrings)})`
}

function cut(output: Listing | Excerpt | Rows, room: number, trace: Trace): Piece | Promise<Piece> {
  if (output.kind === 'listing') return cutPage(output, room, trace)
  return output.kind === 'rows' ? cutRows(output, room) : cutLines(output.text, output.range, room)
}

function renderPicture({ bytes }: Picture, { showsImages }: Rendering): Body {
  const data = bytes.toString('base64')
  if (showsImages) return { image: { type: 'image', data, mimeType: 'image/png' } }
  return { text: data, remark: `A PNG of ${bytes.length} bytes, as base64.` }
}

function renderBinary({ heading, bytes }: Binary, rendering: Rendering): Body {
  const mimeType = rendering.showsImages && imageTypeOf(bytes)
  if (mimeType) {
    const image: Block = { type: 'image', data: bytes.toString('base64'), mimeType }
    return { text: `${heading}\n\n[${mimeType}, ${bytes.length} bytes, attached]`, image }
  }
  const maxBytes = Math.floor(roomIn(rendering) / 4) * 3
  if (bytes.length > maxBytes) {
    throw new ValidationError(
      `The file is binary, and ${bytes.length} bytes long; as base64, one result holds ${maxBytes}.` +
        (rendering.showsImages ? ' POST /mcp/tool/call has room for more.' : ''),
    )
  }
  return {
    text: `${heading}\n\n${bytes.toString('base64')}`,
    remark: `A binary file of ${bytes.length} bytes, as base64.`,
  }
}

/** Leaves out the arguments that change from page to page: the cuts must fall in the same places every time. */
function roomIn({ args: { ref, base, head, page, ...others }, budget }: Rendering): number {
  return Math.max(MIN_ROOM, budget - FRAME_CHARS - 2 * JSON.stringify(others).length)
}

function revisionsOf({ revision, revisions = {} }: Output): [argument: string, Revision][] {
  return revision ? [['ref', revision]] : Object.entries(revisions)
}

function describeRevision(argument: string, { ref, commit, shadowsBranch }: Revision, { screen }: Rendering): string {
  const named = `${argument === 'ref' ? 'Commit' : `Commit of ${argument}`}: ${commit}`
  if (!shadowsBranch) return named
  return `${named}\nThis is the tag. A branch has the same name: read it with ${argument} "refs/heads/${screen(ref)}".`
}
