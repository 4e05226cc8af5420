import type { Definition, Outline } from './definition.js'

type Heading = Omit<Definition, 'endLine' | 'end'> & { level: number; endLine: number; end: number }

/** A Markdown file's headings, each reaching to the next of its level or above. */
export function headingsOf(text: string): Outline {
  const lines = text.replace(/\n$/, '').split('\n')
  const [headings, open]: [Heading[], Heading[]] = [[], []]
  let fence = /^---\r?\n/.test(text) && /\n(---|\.\.\.)\r?\n/.test(text) ? '---' : undefined
  let next = 0
  for (const [index, line] of lines.entries()) {
    const start = next
    next += line.length + 1
    const [opening = '', run] = /^\s*(`{3,}|~{3,})/.exec(line) ?? []
    const marker = run?.startsWith('`') && line.includes('`', opening.length) ? undefined : run
    if (fence && index > 0 && line.trim().startsWith(fence) && /^[`~-]+$/.test(line.trim())) fence = undefined
    else if (!fence && marker) fence = marker
    else if (!fence) {
      const level = levelOf(line, lines[index - 1], lines[index + 1])
      if (level === 0) continue
      while ((open.at(-1)?.level ?? 0) >= level) Object.assign(open.pop() as Heading, { endLine: index, end: start })
      const heading: Heading = {
        name: '',
        owners: [],
        kind: 'definition',
        level,
        depth: open.length,
        startLine: index + 1,
        endLine: lines.length,
        start,
        end: text.length,
        nameAt: start,
        signature: [start, start + line.length],
      }
      headings.push(heading)
      open.push(heading)
    }
  }
  return { definitions: headings, unparsed: [] }
}

/** 0 for a line that is no heading. */
function levelOf(line: string, before: string = '', after: string = ''): number {
  const hashes = /^ {0,3}(#{1,6})(\s|$)/.exec(line)?.[1]
  if (hashes) return hashes.length
  const underline = before.trim() === '' && /^ {0,3}[^\s>|*+<-]/.test(line) && /^ {0,3}(=+|-+)\s*$/.exec(after)?.[1]
  return underline ? (underline.startsWith('=') ? 1 : 2) : 0
}
