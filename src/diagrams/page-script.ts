// The script that runs in the browser. A diagram reaches it only as an argument, never as a part of its text.
import { MAX_SOURCE_CHARS } from './renderer.js'
import type { Observed } from './warnings.js'

export type PageResult =
  { base64: string; observed: Observed } | { syntaxError: string } | { badImage: true } | { tooLarge: true }

const SHARP_SCALE = 2
/** Below this, labels cannot be read. */
const MIN_SCALE = 0.6
const MAX_SIDE = 8000
const MAX_PIXELS = 8_000_000
const MARGIN = 16
/** This is more than a warning lists, so the warning can still say "and more". */
const MAX_MISSING_LETTERS = 20

const CONTENT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'none'"

const CONFIG = {
  startOnLoad: false,
  securityLevel: 'strict',
  suppressErrorRendering: true,
  maxTextSize: MAX_SOURCE_CHARS,
  fontFamily: '"Noto Sans", "Segoe UI", Helvetica, Arial, sans-serif',
  gantt: { useWidth: 1000, fontSize: 14, sectionFontSize: 14, barHeight: 26, leftPadding: 130 },
}

/** The SVG is painted as an image, which can neither run a script nor load anything, and needs no screenshot. */
export const PAGE_SCRIPT = `
const policy = Object.assign(document.createElement('meta'), {
  httpEquiv: 'Content-Security-Policy',
  content: ${JSON.stringify(CONTENT_POLICY)},
})
document.head.append(policy)
mermaid.initialize(${JSON.stringify(CONFIG)})

const probe = new OffscreenCanvas(48, 48).getContext('2d', { willReadFrequently: true })
probe.font = '24px sans-serif'
const inkOf = (letter) => {
  probe.clearRect(0, 0, 48, 48)
  probe.fillText(letter, 12, 32)
  return new Uint32Array(probe.getImageData(0, 0, 48, 48).data.buffer)
}
// No font has a noncharacter, so this is how a missing letter looks.
const missingInk = inkOf('\\u{10ffff}')
const hasNoFont = (letter) => inkOf(letter).every((pixel, at) => pixel === missingInk[at])

const observe = (svg) => {
  const visible = svg.cloneNode(true)
  for (const hidden of visible.querySelectorAll('style, title, desc, annotation')) hidden.remove()
  const text = visible.textContent
  const missingLetters = []
  for (const letter of new Set(text.replace(/[\\s\\p{Cc}\\p{Cf}\\p{DI}]/gu, ''))) {
    if (hasNoFont(letter) && missingLetters.push(letter) === ${MAX_MISSING_LETTERS}) break
  }
  return { text, missingLetters }
}

globalThis.drawDiagram = async (source) => {
  const holder = document.createElement('template')
  try {
    holder.innerHTML = (await mermaid.render('diagram', source)).svg
  } catch (error) {
    if (error?.name === 'EncodingError') return { badImage: true }
    return { syntaxError: String(error?.message ?? error) }
  } finally {
    document.body.replaceChildren()
  }
  const svg = holder.content.querySelector('svg')
  const box = svg.viewBox.baseVal
  const inner = [box.width || 800, box.height || 600]
  const [width, height] = inner.map((side) => side + ${2 * MARGIN})
  const scale = Math.min(${SHARP_SCALE}, ${MAX_SIDE} / Math.max(width, height), Math.sqrt(${MAX_PIXELS} / (width * height)))
  if (!(scale >= ${MIN_SCALE})) return { tooLarge: true }

  svg.setAttribute('width', inner[0])
  svg.setAttribute('height', inner[1])
  svg.style.maxWidth = 'none'
  const image = new Image()
  await new Promise((resolve, reject) => {
    Object.assign(image, { onload: resolve, onerror: reject })
    const markup = new XMLSerializer().serializeToString(svg).toWellFormed().replace(/[\\0-\\x08\\v\\f\\x0e-\\x1f\\ufffe\\uffff]/g, '')
    image.src = 'data:image/svg+xml,' + encodeURIComponent(markup)
  })

  const canvas = document.createElement('canvas')
  Object.assign(canvas, { width: Math.floor(width * scale), height: Math.floor(height * scale) })
  const pen = canvas.getContext('2d', { willReadFrequently: true })
  // Opaque, so that it reads the same in light and dark chats.
  for (const colour of ['white', mermaid.mermaidAPI.getConfig().themeVariables?.background]) {
    pen.fillStyle = colour
    pen.fillRect(0, 0, canvas.width, canvas.height)
  }
  pen.scale(scale, scale)
  pen.drawImage(image, ${MARGIN}, ${MARGIN}, ...inner)
  return { base64: canvas.toDataURL('image/png').split(',')[1], observed: observe(svg) }
}
`
