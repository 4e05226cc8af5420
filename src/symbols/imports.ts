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
  Python: /^[ \t]{0,40}(?:from[ \t]+([\w.]+)[ \t]+import\b|import[ \t]+([\w.]+))/gm,
  TypeScript: ECMASCRIPT,
  TSX: ECMASCRIPT,
  JavaScript: ECMASCRIPT,
  Java: /^import[ \t]+(?:static[ \t]+)?([\w.]+)/gm,
  'C#': /^[ \t]{0,40}(?:global[ \t]+)?using[ \t]+(?:static[ \t]+)?([\w.]+);/gm,
  C: INCLUDE,
  'C++': INCLUDE,
  Rust: /^[ \t]{0,40}(?:pub(?:\(\w+\))?[ \t]+)?use[ \t]+([\w:]+)/gm,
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

export function declaresModule(fileName: string): boolean {
  return Object.hasOwn(MODULES, fileName)
}

/** `language` is `undefined` for a manifest. */
export function importsOf(fileName: string, language: string | undefined, text: string): FileImports {
  const pattern = IMPORTS[language ?? '']
  // Further down, a line of Go that holds only a string is data.
  const head = language === 'Go' ? (text.split(/^(?:func|type|var|const)\b/m, 1)[0] ?? '') : text
  // The names are copied, since a slice would keep the whole text in memory.
  const imports = [
    ...new Set(Array.from(pattern ? head.matchAll(pattern) : [], ([, first, second]) => first ?? second ?? '')),
  ].map(detach)
  const declaration =
    language === undefined ? MODULES[fileName] : ['Java', 'C#', 'PHP'].includes(language) ? NAMESPACE : undefined
  const declares = declaration?.exec(text)?.[1]
  return { imports, declares: declares && detach(declares) }
}
