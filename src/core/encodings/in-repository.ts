import { ValidationError } from '../errors.js'
import { compileGlob, type PathMatcher } from '../glob.js'
import { joinPath } from '../paths.js'
import { codePageNamed } from './code-pages.js'

export const DECLARING_FILES = ['.gitattributes', '.editorconfig'] as const

export interface Declaration {
  readonly encoding: string
  readonly source: (typeof DECLARING_FILES)[number]
}

interface Rule {
  readonly matches: PathMatcher
  /** `undefined` takes back what an earlier rule said. */
  readonly encoding: string | undefined
}

interface Rules {
  readonly rules: readonly Rule[]
  /** The files in the folders above do not count. */
  readonly isRoot: boolean
}

/** Further rules in a file are ignored, since every rule is tried on every path. */
const MAX_RULES = 200

/** What a repository's `.gitattributes` and `.editorconfig` files say about encodings. */
export class RepositoryEncodings {
  readonly #files = new Map<string, Rules>()

  add(path: string, text: string): void {
    const { rules, isRoot } = path.endsWith('.gitattributes') ? parseAttributes(text) : parseEditorConfig(text)
    this.#files.set(path, { rules: rules.slice(0, MAX_RULES), isRoot })
  }

  get namesAnyCodePage(): boolean {
    return [...this.#files.values()].some(({ rules }) => rules.some(({ encoding }) => encoding))
  }

  /** The nearest file decides, and in it the last rule. */
  of(path: string): Declaration | undefined {
    for (const source of DECLARING_FILES) {
      for (const folder of foldersAbove(path)) {
        const file = this.#files.get(joinPath(folder, source))
        const rule = file?.rules.findLast(({ matches }) => matches(path.slice(joinPath(folder, '').length)))
        if (rule?.encoding) return { encoding: rule.encoding, source }
        if (rule || file?.isRoot) break
      }
    }
    return undefined
  }
}

/** Finds the encoding declared for one file. `readText` returns `undefined` for a missing file. */
export async function findDeclaration(
  path: string,
  readText: (path: string) => Promise<string | undefined>,
): Promise<Declaration | undefined> {
  const encodings = new RepositoryEncodings()
  for (const file of foldersAbove(path).flatMap((folder) => DECLARING_FILES.map((name) => joinPath(folder, name))))
    encodings.add(file, (await readText(file)) ?? '')
  return encodings.of(path)
}

/** Returns the nearest folder first. */
function foldersAbove(path: string): string[] {
  const names = path.split('/')
  return names.map((_, depth) => names.slice(0, depth).join('/')).reverse()
}

function parseAttributes(text: string): Rules {
  const rules = text.split('\n').flatMap((line) => {
    const [, quoted, plain = quoted, rest = ''] = /^\s*(?:"([^"]+)"|([^\s#]\S*))(\s.*)/.exec(line) ?? []
    const [isSet, value = ''] = /\s[-!]?(?:working-tree-)?encoding(?:=(\S+))?(?!\S)/.exec(rest) ?? []
    return plain && isSet ? ruleFor(plain, value) : []
  })
  return { rules, isRoot: false }
}

function parseEditorConfig(text: string): Rules {
  const rules: Rule[] = []
  let section: string | undefined
  let isRoot = false
  for (const line of text.split('\n').map((each) => each.trim())) {
    if (line.startsWith('[') && line.endsWith(']')) section = line.slice(1, -1)
    const [, key = '', value = ''] = /^(\w+)\s*=\s*(\S+)/.exec(line.toLowerCase()) ?? []
    if (section === undefined) isRoot ||= key === 'root' && value === 'true'
    // Here `**.c` reaches into folders, which our globs spell `**/*.c`.
    else if (key === 'charset') rules.push(...ruleFor(section.replace(/\*\*(?=[^/])/g, '**/*'), value))
  }
  return { rules, isRoot }
}

/** In both formats, a pattern without a slash matches a name at any depth. */
function ruleFor(pattern: string, label: string): Rule[] {
  try {
    return [{ matches: compileGlob(pattern.includes('/') ? pattern : `**/${pattern}`), encoding: codePageNamed(label) }]
  } catch (error) {
    if (error instanceof ValidationError) return []
    throw error
  }
}
