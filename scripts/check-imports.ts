// Fails if an import under src/ points up the layers, or sideways. docs/architecture.md has the same table.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

const LAYERS = [
  ['cli'],
  ['app.ts', 'app.js'],
  ['http'],
  ['mcp'],
  ['gateway'],
  ['tools'],
  ['access'],
  ['policy', 'keys', 'audit'],
  ['search', 'diagrams'],
  ['redaction', 'sources'],
  ['clients'],
  ['core'],
]

const source = process.argv[2] ?? fileURLToPath(new URL('../src', import.meta.url))

function folderOf(path: string): string {
  return path.split(sep)[0] ?? ''
}

function depthOf(path: string): number {
  return LAYERS.findIndex((layer) => layer.includes(folderOf(path)))
}

function problemsIn(file: string): string[] {
  if (depthOf(file) === -1) return [`${file} is in no layer`]
  const imports = readFileSync(join(source, file), 'utf8').matchAll(/\b(?:from|import)\s*\(?\s*['"](\.[^'"]*)['"]/g)
  return [...imports]
    .map(([, specifier = '']) => join(dirname(file), specifier))
    .filter((target) => folderOf(target) !== folderOf(file) && depthOf(target) <= depthOf(file))
    .map((target) => `${file} must not import ${target}`)
}

const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ts'))
const problems = files.flatMap(problemsIn)
console.log(problems.join('\n') || `Imports point down in all ${files.length} files.`)
process.exitCode = problems.length > 0 ? 1 : 0
