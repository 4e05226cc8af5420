// Holds the imports under src/ to the rules in docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs'
import { posix, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

interface Import {
  readonly target: string
  /** False for `import type`, which leaves nothing in the compiled code. */
  readonly takesValues: boolean
}

/** A folder may import from those in later rows. */
const LAYERS = [
  ['cli'],
  ['app.ts'],
  ['http'],
  ['mcp'],
  ['gateway', 'sign-in'],
  ['tools'],
  ['access'],
  ['policy', 'keys', 'audit'],
  ['search', 'symbols', 'diagrams'],
  ['redaction', 'sources', 'documents'],
  ['clients'],
  ['core'],
]
const TOOLS_TAKE_VALUES_FROM = ['tools', 'access', 'core']
/** None of these can read a file or reach a network. */
const PACKAGES_OF_TOOLS = ['zod', 'node:path', 'node:url']
const IMPORT = /\b(?:(?:import|export)(?<isType> type)?\s[^'"=]*?\bfrom|import)\s*\(?\s*['"](?<specifier>[^'"]+)['"]/g

const source = process.argv[2] ?? fileURLToPath(new URL('../src', import.meta.url))

function folderOf(path: string): string {
  return path.split('/')[0] ?? ''
}

function depthOf(path: string): number {
  return LAYERS.findIndex((layer) => layer.includes(folderOf(path)))
}

function importsOf(file: string): Import[] {
  return [...readFileSync(`${source}/${file}`, 'utf8').matchAll(IMPORT)].map(({ groups = {} }) => ({
    target: groups.specifier?.startsWith('.')
      ? posix.join(posix.dirname(file), groups.specifier).replace(/\.js$/, '.ts')
      : (groups.specifier ?? ''),
    takesValues: groups.isType === undefined,
  }))
}

function problemWith(file: string, { target, takesValues }: Import): string | undefined {
  if (!target.endsWith('.ts'))
    return folderOf(file) === 'tools' && !PACKAGES_OF_TOOLS.includes(target)
      ? `${file} must not import ${target}`
      : undefined
  if (folderOf(target) === folderOf(file)) return undefined
  if (depthOf(target) <= depthOf(file)) return `${file} must not import ${target}`
  if (!takesValues) return undefined
  if (folderOf(file) === 'tools' && !TOOLS_TAKE_VALUES_FROM.includes(folderOf(target)))
    return `${file} may take only types from ${target}`
  if (target === 'sources/tree.ts' && file !== 'access/files.ts')
    return `${file} must read content through access/files.ts`
  return undefined
}

/** Imports of types count too. */
function findCircles(graph: ReadonlyMap<string, readonly Import[]>): string[] {
  const done = new Set<string>()
  function visit(file: string, trail: readonly string[]): string[] {
    if (trail.includes(file)) return [`A circle: ${[...trail.slice(trail.indexOf(file)), file].join(' -> ')}`]
    if (done.has(file)) return []
    const circles = (graph.get(file) ?? []).flatMap(({ target }) => visit(target, [...trail, file]))
    done.add(file)
    return circles
  }
  return [...graph.keys()].flatMap((file) => visit(file, []))
}

const files = readdirSync(source, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(sep, '/'))
  .sort()
const graph = new Map(files.map((file) => [file, importsOf(file)]))
const problems = [...graph]
  .flatMap(([file, imports]) =>
    depthOf(file) === -1 ? `${file} is in no layer` : imports.flatMap((each) => problemWith(file, each) ?? []),
  )
  .concat(findCircles(graph))
console.log([...new Set(problems)].join('\n') || `The imports of all ${files.length} files keep to the rules.`)
process.exitCode = problems.length > 0 ? 1 : 0
