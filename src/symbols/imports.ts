// Reads what a file imports with patterns, since parsing every file of a repository would take too long for one call.
import { detach } from '../core/text.js'

export interface FileImports {
  /** As written. */
  readonly imports: readonly string[]
  /** The name by which others import it: a package or namespace, or the module that a manifest declares. */
  readonly declares?: string
}

const ECMASCRIPT =
  /(?:^(?:import|export|\})[^'"`\n;]{0,500}\bfrom|^import|\b(?:require|import)\()\s{0,5}['"]([^'"\n]{1,300})['"]/gm
const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*["<]([^">\n]{1,300})/gm

const IMPORTS: Readonly<Record<string, RegExp>> = {
  Go: /^(?:import[ \t]+|\t)(?:[\w.]+[ \t]+)?"([^"\n]{1,300})"/gm,
  Python: /^[ \t]{0,40}((?:from[ \t]+[\w.]+[ \t]+)?import[ \t]+(?:\([^)]{0,2000}|[^\n#;]{1,500}))/gm,
  TypeScript: ECMASCRIPT,
  TSX: ECMASCRIPT,
  JavaScript: ECMASCRIPT,
  Java: /^import[ \t]+(?:static[ \t]+)?([\w.]+)/gm,
  'C#': /^[ \t]{0,40}(?:global[ \t]+)?using[ \t]+(?:static[ \t]+)?([\w.]+);/gm,
  C: INCLUDE,
  'C++': INCLUDE,
  Rust: /^[ \t]{0,40}(?:pub(?:\(\w+\))?[ \t]+)?use[ \t]+([^;]{1,2000})/gm,
  Ruby: /^[ \t]{0,40}require(?:_relative)?[ \t(]+['"]([^'"\n]{1,300})/gm,
  PHP: /^use[ \t]+(?:function[ \t]+)?\\?([\w\\]+)/gm,
  Bash: /^[ \t]{0,40}(?:source|\.)[ \t]+"?([\w./-]+)/gm,
}

const NAMESPACE = /^[ \t]{0,40}(?:package|namespace)[ \t]+([\w.\\]+)/m
const MODULES: Readonly<Record<string, RegExp>> = {
  'go.mod': /^module[ \t]+"?([^\s"]+)/m,
  'package.json': /^\{?[ \t]{0,4}"name"[ \t]*:[ \t]*"([^"\n]+)"/m,
  'Cargo.toml': /^name[ \t]*=[ \t]*"([^"\n]+)"/m,
}

export function hasNamespaces(language: string): boolean {
  return ['Java', 'C#', 'PHP'].includes(language)
}

export function declaresModule(fileName: string): boolean {
  return Object.hasOwn(MODULES, fileName)
}

/** `language` is `undefined` for a manifest. */
export function importsOf(fileName: string, language: string | undefined, text: string): FileImports {
  const pattern = IMPORTS[language ?? '']
  // Further down, a line of Go that holds only a string is data.
  const head = language === 'Go' ? (text.split(/^(?:func|type|var|const)\b/m, 1)[0] ?? '') : text
  // The names are copied, since a slice would keep the whole text in memory.
  const written = Array.from(pattern ? head.matchAll(pattern) : [], ([, name = '']) => name)
  const expand = language === 'Python' ? pythonModules : language === 'Rust' ? rustPaths : (name: string) => [name]
  const imports = [...new Set(written.flatMap(expand))].map(detach)
  const declaration = language === undefined ? MODULES[fileName] : hasNamespaces(language) ? NAMESPACE : undefined
  const declares = declaration?.exec(text)?.[1]
  return { imports, declares: declares && detach(declares) }
}

/** `from a import b, c` may import the modules `a.b` and `a.c`. */
function pythonModules(statement: string): string[] {
  const [, from = '', list = ''] = /^(?:from\s+(\S+)\s+)?import\s+\(?(.*)/s.exec(statement) ?? []
  const names = list
    .replace(/#.*/g, '')
    .split(',')
    .flatMap((item) => /^\s*([\w.]+|\*)/.exec(item)?.[1] ?? [])
  return names.map((name) => (from === '' || from.endsWith('.') ? from + name : `${from}.${name}`))
}

/** Spells out `a::{b, c::{d, e}}`. */
function rustPaths(tree: string): string[] {
  const [paths, prefixes]: [string[], string[]] = [[], []]
  for (const [token] of tree.replace(/\/\/.*|\sas\s+\w+/g, '').matchAll(/[\w:]+\{?|[{}]/g)) {
    if (token === '}') prefixes.pop()
    else if (token.endsWith('{')) prefixes.push(token.slice(0, -1))
    else paths.push(prefixes.join('') + token)
  }
  return paths
}
