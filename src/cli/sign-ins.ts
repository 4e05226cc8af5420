import { AuditLog } from '../audit/log.js'
import { RedisLink } from '../clients/redis/link.js'
import { NotFoundError, ValidationError } from '../core/errors.js'
import { showInvisible } from '../core/invisible.js'
import { createLogger } from '../core/logger.js'
import { refuseProblems } from '../core/settings/load.js'
import type { Settings } from '../core/settings/settings.js'
import { compareText, plural } from '../core/text.js'
import { createSignIn, type SignInService } from '../sign-in/service.js'
import { endOf } from '../sign-in/sign-ins.js'
import { type Flags, settingsOfProcess } from './settings.js'

export function list(flags: Flags): Promise<void> {
  return withSignIn(validSettings(flags), async ({ signIns }) => {
    const all = (await signIns.list()).sort(
      (a, b) => compareText(a.person.login, b.person.login) || a.signIn.createdAt - b.signIn.createdAt,
    )
    if (all.length === 0) return console.log('Nobody is signed in.')
    const minute = (time: number): string => new Date(time).toISOString().slice(0, 16).replace('T', ' ')
    const rows = [
      ['USER', 'ID', 'SINCE (UTC)', 'REFRESHED', 'ENDS IF IDLE', 'CLIENT'],
      ...all.map(({ person, signIn }) => [
        person.login,
        String(person.id),
        ...[signIn.createdAt, signIn.refreshedAt, endOf(signIn)].map(minute),
        signIn.clientName,
      ]),
    ]
    const widthOf = (column: number): number =>
      rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0)
    const widths = rows[0]?.map((_, column) => widthOf(column)) ?? []
    for (const row of rows)
      console.log(
        showInvisible(
          row
            .map((cell, column) => cell.padEnd(widths[column] ?? 0))
            .join('  ')
            .trimEnd(),
        ),
      )
  })
}

export function revoke(flags: Flags, user: string): Promise<void> {
  return withSignIn(validSettings(flags), async ({ people, signIns, events }) => {
    const all = await people.list()
    // After a rename, two records can hold one name for a while.
    const named = all.filter(({ login }) => login.toLowerCase() === user.toLowerCase())
    const chosen = named.length > 0 ? named : all.filter(({ id }) => String(id) === user)
    if (chosen.length === 0)
      throw new NotFoundError(
        `Nobody called ${showInvisible(user)} is signed in. "aegis-mcp sign-ins list" shows who is.`,
      )
    const live = await signIns.list()
    for (const person of chosen) {
      await people.remove(person.id)
      await events.ended(person, 'revoked_by_operator')
      const count = live.filter(({ signIn }) => signIn.userId === person.id).length
      console.log(
        `Ended ${plural(count, 'sign-in')} of ${person.login}. They can sign in again, unless Gitea or OAUTH_ALLOWED_ORGS stops them.`,
      )
    }
  })
}

export function clear(flags: Flags): Promise<void> {
  return withSignIn(validSettings(flags), async ({ store, events }) => {
    await store.clear()
    await events.cleared()
    console.log(`Emptied the store of sign-ins in ${store.label}. Everybody has to sign in again.`)
  })
}

export async function withSignIn<T>(
  settings: Settings,
  work: (service: SignInService, redis: RedisLink | undefined) => Promise<T>,
): Promise<T> {
  const { signIn, gitea, redisUrl } = settings
  if (!signIn || !gitea) throw new ValidationError('Sign-in is off, since OAUTH_CLIENT_ID is not set.')
  const logger = createLogger('error')
  const audit = AuditLog.open(settings.auditLogPaths, logger, settings.auditHmacKey)
  const redis = redisUrl === undefined ? undefined : await RedisLink.connect(redisUrl, logger)
  try {
    const service = createSignIn(signIn, gitea, audit, redis)
    return await work(service, redis).finally(() => service.close())
  } finally {
    redis?.close()
    audit.close()
  }
}

function validSettings(flags: Flags): Settings {
  const { settings, problems } = settingsOfProcess(flags)
  refuseProblems(problems)
  return settings
}
