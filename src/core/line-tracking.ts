/** Where a line of a unified diff's old side stands on its new side. `undefined` if it was changed or removed. */
export function lineAfter(hunks: readonly string[], line: number): number | undefined {
  let [next, shift] = [0, 0]
  for (const text of hunks) {
    const header = /^@@ -(\d+)(,0)?/.exec(text)
    // A hunk without old lines names the line before it.
    if (header) next = Number(header[1]) + (header[2] ? 1 : 0)
    if (next > line) break
    if (header || text[0] === '\\') continue
    if (text[0] === '+') shift += 1
    else if (text[0] === '-' && next === line) return undefined
    else {
      shift -= Number(text[0] === '-')
      next += 1
    }
  }
  return line + shift
}
