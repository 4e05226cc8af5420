import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs'
import { createPrivateFile, replacePrivateFile } from '../../core/atomic-file.js'
import { describeCause, ValidationError } from '../../core/errors.js'
import { type EnvFile, parseEnvFile, setEnvValue } from '../../core/settings/env-file.js'

const HEADING = '# Settings of aegis-mcp. docs/configuration.md lists all of them.\n'

/** A settings file that may not exist yet. Whatever else it holds stays, and the old one is kept beside it. */
export class SettingsFile {
  readonly path: string
  readonly #before: Buffer | undefined
  readonly #assignments: EnvFile['assignments']
  readonly #changes = new Map<string, string>()

  constructor(path: string) {
    this.path = path
    try {
      this.#before = existsSync(path) ? readFileSync(path) : undefined
    } catch (error) {
      throw new ValidationError(`${path} cannot be read: ${describeCause(error)}. Name another file with --env-file.`)
    }
    const { assignments, problems } = parseEnvFile(this.#before ?? Buffer.from(HEADING))
    if (problems.length > 0) throw new ValidationError(`${path}: ${problems.join('; ')}. Nothing was changed.`)
    this.#assignments = assignments
  }

  get(name: string): string | undefined {
    return (this.#changes.get(name) ?? this.#assignments.get(name)?.value.trim()) || undefined
  }

  /** Also if the value comes from `NAME_FILE`. */
  has(name: string): boolean {
    return (this.get(name) ?? this.get(`${name}_FILE`)) !== undefined
  }

  set(name: string, value: string): void {
    if (value === (this.get(name) ?? '')) return
    this.#changes.set(name, value)
    if (this.get(`${name}_FILE`)) this.#changes.set(`${name}_FILE`, '')
  }

  /** Returns the path of the backup, if one was needed. */
  write(now: Date): string | undefined {
    const before = this.#before
    const after = [...this.#changes].reduce(
      (bytes, [name, value]) => setEnvValue(bytes, name, value),
      before ?? Buffer.from(HEADING),
    )
    const backup =
      before && !before.equals(after) ? `${this.path}.backup-${now.toISOString().replace(/[-:.]/g, '')}` : undefined
    try {
      if (before && backup) createPrivateFile(backup, before)
      // If the file is a symbolic link, its target is replaced and the link is kept.
      if (before) replacePrivateFile(realpathSync(this.path), after, statSync(this.path))
      else createPrivateFile(this.path, after)
    } catch (error) {
      throw new ValidationError(`${this.path} cannot be written: ${describeCause(error)}.`)
    }
    return backup
  }
}
