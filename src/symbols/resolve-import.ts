import { posix } from 'node:path'
import { splitPath } from '../core/paths.js'
import type { FileImports } from './imports.js'

const withoutExtension = (path: string): string => path.replace(/\.[^./]*$/, '')

/** Finds the folder or file of a repository that an import names. */
export class ImportResolver {
  /** Each folder, and each file with and without its extension. */
  readonly #places = new Map<string, string>()
  readonly #byFileName = new Map<string, string[]>()
  /** The folders of packages, namespaces and modules, by their declared names. */
  readonly #declared = new Map<string, string>()

  constructor(paths: readonly string[], files: ReadonlyMap<string, FileImports>) {
    for (const path of paths) {
      this.#places.set(withoutExtension(path), path).set(path, path)
      const { name } = splitPath(path)
      this.#byFileName
        .set(name, this.#byFileName.get(name) ?? [])
        .get(name)
        ?.push(path)
    }
    for (const path of paths)
      for (let { folder } = splitPath(path); folder; folder = splitPath(folder).folder)
        this.#places.set(folder, `${folder}/`)
    for (const [path, { declares }] of files) {
      const name = path.endsWith('Cargo.toml') ? declares?.replaceAll('-', '_') : declares
      if (name && !this.#declared.has(name)) this.#declared.set(name, splitPath(path).folder)
    }
  }

  /** A folder's path ends in a slash. `undefined` for a library, or whatever else is not found. */
  resolve(from: string, language: string, imported: string): string | undefined {
    const { folder } = splitPath(from)
    switch (language) {
      case 'Go':
        // Go's own library is the module std, which its imports leave out.
        return this.#inDeclared(imported, '/') ?? this.#inDeclared(`std/${imported}`, '/', true)
      case 'Java':
        return this.#byEnding(`${imported.replaceAll('.', '/')}.java`) ?? this.#inDeclared(imported, '.')
      case 'C#':
        return this.#inDeclared(imported, '.')
      case 'PHP':
        return this.#inDeclared(imported, '\\')
      case 'Python':
        // The last part may be a module, or a name in one.
        return (
          this.#python(folder, imported) ??
          this.#python(folder, imported.replace(/(?<=\w)\.[\w*]+$|(?<=\.)[\w*]+$/, ''))
        )
      case 'Rust':
        return this.#rust(from, imported.split('::').filter(Boolean))
      case 'C':
      case 'C++':
      case 'Bash':
        return this.#at(folder, imported) ?? this.#byEnding(imported)
      case 'Ruby':
        return (
          this.#at(folder, `${imported}.rb`) ?? (imported.includes('/') ? this.#byEnding(`${imported}.rb`) : undefined)
        )
      default:
        return this.#script(folder, imported)
    }
  }

  #at(...parts: string[]): string | undefined {
    return this.#places.get(posix.join('.', ...parts).replace(/\/$/, ''))
  }

  /** Tries `folder` and each one above it. */
  #upwards(folder: string, find: (folder: string) => string | undefined): string | undefined {
    return find(folder) ?? (folder ? this.#upwards(splitPath(folder).folder, find) : undefined)
  }

  #inDeclared(imported: string, separator: string, isExact: boolean = false): string | undefined {
    const parts = imported.split(separator)
    for (let length = parts.length; length > 0; length -= 1) {
      const folder = this.#declared.get(parts.slice(0, length).join(separator))
      if (folder !== undefined)
        return this.#at(folder, ...parts.slice(length)) ?? (isExact || !folder ? undefined : `${folder}/`)
    }
    return undefined
  }

  #byEnding(path: string): string | undefined {
    const found = this.#byFileName.get(splitPath(path).name)?.filter((each) => `/${each}`.endsWith(`/${path}`))
    return found?.length === 1 ? found[0] : undefined
  }

  #python(folder: string, imported: string): string | undefined {
    const [, dots = '', dotted = ''] = /^(\.*)(.*)/.exec(imported) ?? []
    const path = dotted.replaceAll('.', '/')
    if (dots) return this.#at(folder, '../'.repeat(dots.length - 1), path)
    // Absolute imports start outside a package, or `import json` would be taken for a sibling.
    const fromRoot = (root: string): string | undefined =>
      this.#at(root, '__init__.py') && root
        ? undefined
        : (this.#at(root, `${path}.py`) ?? this.#at(root, path, '__init__.py'))
    return this.#upwards(folder, fromRoot) ?? fromRoot('src')
  }

  #rust(from: string, [first = '', ...rest]: string[]): string | undefined {
    const { folder, name } = splitPath(from)
    const ownCrate = (): string | undefined => this.#upwards(folder, (each) => this.#at(each, 'Cargo.toml') && each)
    const crate = first === 'crate' ? ownCrate() : this.#declared.get(first)
    const base =
      first === 'super'
        ? posix.join(folder, name === 'mod.rs' ? '..' : '.')
        : crate === undefined
          ? undefined
          : posix.join(crate, 'src')
    if (base === undefined) return undefined
    for (let length = rest.length; length > 0; length -= 1) {
      const found = this.#at(base, ...rest.slice(0, length))
      if (found) return found
    }
    return first === 'crate' ? undefined : this.#at(base)
  }

  #script(folder: string, imported: string): string | undefined {
    const file = (...parts: string[]): string | undefined =>
      this.#at(...parts) ?? this.#at(withoutExtension(posix.join('.', ...parts)))
    if (imported.startsWith('.')) return file(folder, imported)
    const aliased = /^(?:[@~#]\/|@(?=\w+\/))(.*)/.exec(imported)?.[1]
    // An alias such as `@/` nearly always stands for a folder above the importing file.
    return (
      this.#inDeclared(imported, '/') ?? (aliased ? this.#upwards(folder, (each) => file(each, aliased)) : undefined)
    )
  }
}
