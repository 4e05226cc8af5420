import { pino } from 'pino'
import { GatewayError } from '../../core/errors.js'
import { plural, showControls } from '../../core/text.js'
import { type Flags, settingsOfProcess } from '../settings.js'
import { type Finding, ok, problem } from './finding.js'
import { checkGitea } from './gitea.js'
import { checkAuditLog, checkCache, checkFolder, checkGit, checkKeys, checkRedis, checkRenderer } from './machine.js'
import { checkSignIn } from './sign-in.js'

const LABELS: Record<Finding['level'], string> = { ok: 'ok', warning: 'WARNING', problem: 'PROBLEM' }

export async function doctor(flags: Flags): Promise<void> {
  const { settings, problems } = settingsOfProcess(flags)
  const { gitea, mode } = settings
  const silent = pino({ enabled: false })
  const checks: Record<string, () => Finding[] | Promise<Finding[]>> = {
    Settings: () =>
      problems.length > 0
        ? problems.map(({ text }) => problem(`${text}.`))
        : [ok(`Valid, for ${mode === 'gitea' ? 'Gitea' : 'local'} mode`)],
    Keys: () => checkKeys(settings),
    Gitea: () => (gitea ? checkGitea(gitea, settings) : []),
    'Sign-in': () => checkSignIn(settings),
    Folder: () => (settings.sources.includes('local') ? checkFolder(settings) : []),
    Git: checkGit,
    'Audit log': () => checkAuditLog(settings, silent),
    Cache: () => checkCache(settings),
    Redis: () => checkRedis(settings, silent),
    Renderer: () => checkRenderer(settings, silent),
  }
  const counts = { ok: 0, warning: 0, problem: 0 }
  for (const [name, check] of Object.entries(checks)) {
    for (const { level, subject = name, text } of await runCheck(check)) {
      counts[level] += 1
      console.log(`${LABELS[level].padEnd(8)} ${subject.padEnd(13)} ${showControls(text)}`)
    }
  }
  console.log(`\n${plural(counts.problem, 'problem')}, ${plural(counts.warning, 'warning')}.`)
  process.exitCode = counts.problem > 0 ? 1 : 0
}

async function runCheck(check: () => Finding[] | Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await check()
  } catch (error) {
    if (error instanceof GatewayError) return [problem(error.message)]
    throw error
  }
}
