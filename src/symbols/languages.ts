import * as queries from './queries.js'

export interface Language {
  readonly name: string
  /** The grammar's file is `tree-sitter-GRAMMAR.wasm`. */
  readonly grammar: string
  readonly query: string
  /** Matches what stands before a name on its line, wherever that may be a definition. Other files need no parsing. */
  readonly beforeDefinition: RegExp
}

/** Where no keyword announces a definition, only a call on an object or of a constructor is sure not to be one. */
const NOT_A_CALL = /(?<!\w\.|\)\.|\w->|\bnew )$/
const ANYTHING = /$/

const language = (name: string, grammar: string, query: string, beforeDefinition: RegExp): Language => ({
  name,
  grammar,
  query,
  beforeDefinition,
})

const BY_EXTENSIONS: Readonly<Record<string, Language>> = {
  go: language(
    'Go',
    'go',
    queries.GO,
    /(^|[{;(]|\b(func|type|var|const)\s)\s*([\p{L}\p{N}_]+\s*,\s*)*$|\bfunc\s*\(.*\)\s*$|^\s*\)\s*$|\*\/\s*$/u,
  ),
  'py pyi pyw': language('Python', 'python', queries.PYTHON, /\b(def|class|type)\s+$|(^|[;:])\s*\(?([^=(]*,\s*)?$/),
  'ts mts cts': language('TypeScript', 'typescript', queries.TYPESCRIPT, ANYTHING),
  tsx: language('TSX', 'tsx', queries.TYPESCRIPT, ANYTHING),
  'js mjs cjs jsx': language('JavaScript', 'javascript', queries.JAVASCRIPT, ANYTHING),
  java: language('Java', 'java', queries.JAVA, NOT_A_CALL),
  cs: language('C#', 'c-sharp', queries.C_SHARP, ANYTHING),
  // The package has no grammar for C, and nearly all of it is C++ too.
  'c h': language('C', 'cpp', queries.CPP, NOT_A_CALL),
  'cc cpp cxx c++ hh hpp hxx h++ ipp tcc': language('C++', 'cpp', queries.CPP, NOT_A_CALL),
  rs: language('Rust', 'rust', queries.RUST, NOT_A_CALL),
  'rb rake gemspec': language('Ruby', 'ruby', queries.RUBY, ANYTHING),
  php: language('PHP', 'php', queries.PHP, NOT_A_CALL),
  'sh bash': language('Bash', 'bash', queries.BASH, ANYTHING),
}

const OTHERS: Readonly<Record<string, string>> = {
  'kt kts': 'Kotlin',
  swift: 'Swift',
  scala: 'Scala',
  dart: 'Dart',
  'ex exs': 'Elixir',
  erl: 'Erlang',
  hs: 'Haskell',
  lua: 'Lua',
  'pl pm': 'Perl',
  r: 'R',
  jl: 'Julia',
  'clj cljs': 'Clojure',
  groovy: 'Groovy',
  'm mm': 'Objective-C',
  fs: 'F#',
  vb: 'Visual Basic',
  'ps1 psm1': 'PowerShell',
  vue: 'Vue',
  svelte: 'Svelte',
  zig: 'Zig',
  nim: 'Nim',
  ml: 'OCaml',
  'f90 f': 'Fortran',
  pas: 'Pascal',
  sql: 'SQL',
  proto: 'Protocol Buffers',
  tf: 'Terraform',
  's asm': 'Assembly',
}

function byExtension<T>(table: Readonly<Record<string, T>>): ReadonlyMap<string, T> {
  return new Map(
    Object.entries(table).flatMap(([extensions, value]) =>
      extensions.split(' ').map((extension) => [extension, value]),
    ),
  )
}

const [PARSED, UNPARSED] = [byExtension(BY_EXTENSIONS), byExtension(OTHERS)]
const INTERPRETERS: Readonly<Record<string, string>> = {
  sh: 'sh',
  bash: 'sh',
  python: 'py',
  node: 'js',
  ruby: 'rb',
  php: 'php',
}

export const LANGUAGE_NAMES = Object.values(BY_EXTENSIONS).map(({ name }) => name)

export function languageNamed(name: string): Language | undefined {
  return Object.values(BY_EXTENSIONS).find((each) => each.name === name)
}

export function extensionOf(path: string): string {
  return /[^/]\.([^./]+)$/.exec(path)?.[1]?.toLowerCase() ?? ''
}

/** A script without an extension is known by its first line. */
export function languageOf(path: string, text: string = ''): Language | undefined {
  const interpreter = /^#![^\n]{0,100}\b(sh|bash|python|node|ruby|php)[\d.]*\b/.exec(text)?.[1] ?? ''
  return PARSED.get(extensionOf(path) || (INTERPRETERS[interpreter] ?? ''))
}

/** The name of any programming language that is known, parsed or not. */
export function languageNameOf(path: string): string | undefined {
  return languageOf(path)?.name ?? UNPARSED.get(extensionOf(path))
}

export function isMarkdown(path: string): boolean {
  return ['md', 'markdown', 'mdx'].includes(extensionOf(path))
}
