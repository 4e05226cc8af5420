import { codePageNamed } from './code-pages.js'

const START_BYTES = 2048
const END_BYTES = 300
const DECLARATIONS = [
  // Python, Ruby and Emacs declare it in a comment on one of the first two lines.
  /^(?:.*\n)?[ \t]*(?:#|\/\/|\/\*|--|;|%).*?coding[:=][ \t]*([\w.-]+)/,
  /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/,
  /^@charset "([\w.:-]+)/,
  /<meta\s[^>]*charset\s*=\s*["']?([\w.:-]+)/i,
  /<%@[^>]*\s(?:pageEncoding|CodePage)\s*=\s*["']?([\w.:-]+)/i,
  /^"Content-Type:[^"\n]*charset=([\w.:-]+)/m,
  /^#pragma code_page\((\d+)\)/m,
  /^\\usepackage\[([\w-]+)\]\{inputenc\}/m,
  /\svim?:.*\b(?:fileencoding|fenc)=([\w-]+)/,
]

/** The code page that a file names for itself, near its start or in a Vim mode line at its end. */
export function encodingDeclaredIn(bytes: Buffer): string | undefined {
  const end = bytes.toString('latin1', Math.max(START_BYTES, bytes.length - END_BYTES))
  const text = bytes.toString('latin1', 0, START_BYTES) + end
  return DECLARATIONS.map((pattern) => codePageNamed(pattern.exec(text)?.[1] ?? '')).find(Boolean)
}
